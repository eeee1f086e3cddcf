title: Our papers
