fields:
  - { name: grams, type: int, required: true, min: 1 }
  - { name: goesWith, type: reference, targets: [Paper] }
