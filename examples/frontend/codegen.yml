schema: ${DECKLE_URL:http://127.0.0.1:4000}/graphql
documents: src/*.ts
emitLegacyCommonJSImports: false
generates:
  src/generated/:
    preset: client
    presetConfig:
      fragmentMasking: false
    config:
      # Queries stay strings, so the browser needs no GraphQL library.
      documentMode: string
      enumsAsTypes: true
      useTypeImports: true
      scalars: { Date: string, DateTime: string, JSON: unknown, Ref: string, Upload: File }
