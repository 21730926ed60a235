site_name: ebix-flex
site_description: Validator, schema library and signed-message gateway for European flexibility markets

theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from the internet
extra_css: [site.css]
plugins: [search]
hooks: [scripts/mkdocs_hooks.py]
markdown_extensions:
  - toc: {permalink: true}

# `mkdocs build --strict` fails on each of these.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Tutorials:
      - tutorials/check-documents.md
      - tutorials/set-up-a-gateway.md
      - tutorials/qualify-a-pool.md
  - Guides:
      - guides/validation.md
      - guides/markets.md
      - guides/tables.md
      - guides/resources.md
      - guides/signatures.md
      - guides/conformance.md
      - guides/gateway.md
      - guides/console.md
      - guides/operations.md
      - guides/development.md
      - guides/adding-a-process.md
  - Reference:
      - reference/glossary.md
      - reference/rules.md
      - reference/schedules.md
      - reference/profile.md
      - reference/mappings.md
      - reference/register.md
      - reference/processes.md
      - reference/protocols.md
      - reference/api.md
      - reference/benchmarks.md
  - Explanation:
      - explanation/parties.md
      - explanation/deliverable.md
      - explanation/activation.md
      - explanation/settlement.md
      - explanation/offers.md
      - explanation/coordination.md
      - explanation/concurrency.md
      - explanation/architecture.md
