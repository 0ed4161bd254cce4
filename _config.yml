title: Long memory in supply and demand
author: the orderflow-core authors, after Lillo, Mike and Farmer (2005)
copyright: "2026"
# Everything outside chapters/, where .venv would otherwise have its notebooks run.
exclude_patterns: [".*", "**/.*", _build, venv, tests, benchmarks, orderflow_core, README.md, CHANGELOG.md]
only_build_toc_files: true

execute:
  execute_notebooks: cache
  timeout: 900
  run_in_temp: true  # So a chapter cannot come to depend on its folder.
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx-mathjax-offline
    - orderflow_core.book.extension
  recursive_update: true
  config:
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_ipywidgets_js: {}  # These would load from a CDN.
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    orderflow_lecture: chapters/lecture.markdown
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: code
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    nitpick_ignore_regex: [["py:.*", ".*"]]  # Types in docstrings are plain words, not links.
    html_context: {default_mode: auto}  # Left unset, the theme logs an error.
    html_show_search_summary: false  # Summaries are fetched, which file:// forbids.
    html_theme_options:
      navbar_persistent: []  # A second search button there disables the menu button.
