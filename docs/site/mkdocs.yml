site_name: lassodag
docs_dir: ..
site_dir: ../../build/site
exclude_docs: |
  /site/
  *.py
  __pycache__/
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another host
hooks: [home_page.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../../src]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            docstring_section_style: list
            docstring_options: { returns_multiple_items: false, returns_named_value: false }
nav:
  - Home: index.md
  - Start:
      - tutorial.md
      - glossary.md
  - Your cohort:
      - cohort.md
      - tables.md
      - tables.md
      - genotypes.md
      - mapping.md
      - checks.md
      - config.md
  - Results:
      - causal.md
      - outputs.md
      - report.md
      - validation.md
  - Running:
      - cluster.md
      - performance.md
      - upgrading.md
  - Python:
      - python.md
      - api.md
  - Background:
      - methods.md
      - reproduction.md
      - audit.md
      - architecture.md
