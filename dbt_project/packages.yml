packages:
  # The path or URL of a sitecover git repository. The default is the checkout that holds this folder.
  - git: "{{ env_var('SITECOVER_GIT_URL', '../..') }}"
    revision: "{{ env_var('SITECOVER_REVISION', 'main') }}"
    warn-unpinned: false
