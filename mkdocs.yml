site_name: maintopt
site_dir: build/site
use_directory_urls: false # so that the pages also work when opened as files
strict: true
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from the network
validation:
  omitted_files: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
hooks: [.ci/mkdocs_hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            separate_signature: true
            show_source: false
            show_if_no_docstring: true
            filters: ["!^_"]
nav:
  - index.md
  - For planners: [planner.md, exports.md, spreadsheets.md]
  - For researchers: [tutorial.md, certificates.md, studies.md, results.md]
  - The five problems: [annual-plan.md, deterioration.md, weibull.md, flow-shop.md, technicians.md]
  - Reference: [commands.md, api.md, reference.md, limits.md, glossary.md]
  - adding-a-rule.md
  - adding-a-problem.md
