site_name: depotbench
site_description: Benchmarks Lagrangian relaxation against metaheuristics on supply-chain network design
site_dir: build/site
# Plain file names let the site be read from a disk, without a server.
use_directory_urls: false
exclude_docs: |
  /theme/*.py
  __pycache__/

theme:
  name: material
  font: false # The site fetches nothing from the network.
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra_css:
  - theme/manual.css

hooks:
  - docs/theme/equations.py
  - docs/theme/repository_links.py

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            show_labels: false
            show_bases: false
            show_root_toc_entry: false
            show_source: false
            separate_signature: true

validation:
  links:
    absolute_links: warn
    anchors: warn
    unrecognized_links: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Compare algorithms:
      - studies.md
      - reports.md
      - tuning.md
      - arena.md
      - reproduce.md
      - cluster.md
      - notebook.md
  - Add your own:
      - own-algorithm.md
      - own-metaheuristic.md
      - own-multiplier-rule.md
      - own-program.md
      - own-model.md
      - data.md
  - Models:
      - Overview: models/README.md
      - models/classics.md
      - models/disruption-profit.md
      - models/joint-inventory.md
      - models/fortified-inventory.md
      - The hardening models: models/hardening.md
      - models/green-network.md
      - models/side-constraints.md
  - Algorithms:
      - Overview: algorithms.md
      - mip.md
      - large-instances.md
  - Results:
      - The papers and the classics: results/README.md
      - hard-sets.md
      - benchmarks.md
  - Reference:
      - command-line.md
      - formats.md
      - API reference:
          - Overview: api/README.md
          - api/harness.md
          - api/algorithms.md
          - api/problems.md
      - glossary.md
      - bibliography.md
  - Development:
      - CONTRIBUTING.md
      - architecture.md
