libxml2 = dependency('libxml-2.0', include_type: 'system')

ncl = declare_dependency(
  link_with: static_library('roda-ncl',
    'attributes.c', 'bounds.c', 'connector.c', 'deviations.c', 'diagnostics.c', 'document.c',
    'edit.c', 'edit-impact.c', 'edit-reconcile.c', 'element.c', 'encoding.c', 'event.c',
    'expansion.c', 'files.c', 'geometry.c', 'grammar.c', 'link-plan.c', 'loader.c', 'names.c',
    'parser.c', 'property.c', 'readers.c', 'received-folder.c', 'references.c', 'resolve.c',
    'root.c', 'uri.c', 'uses.c', 'value.c', 'variables.c', 'writer.c',
    dependencies: [common, libxml2],
  ),
  dependencies: common,
)
