- id: ebix-flex-validate
  name: ebix-flex validate
  description: Checks ebIX and ENTSO-E documents against their schemas and rules.
  entry: ebix-flex validate
  language: python
  files: (?i)\.xml$
  require_serial: true  # it shares the work between cores itself
