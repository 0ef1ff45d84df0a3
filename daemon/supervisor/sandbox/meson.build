sandbox = declare_dependency(
  link_with: static_library('roda-sandbox',
    'content-scan.c', 'fonts.c', 'grant.c', 'sandbox.c', 'sms-socket.c',
    dependencies: [key_files, process],
  ),
  dependencies: [key_files, process],
)

programs += {'name': 'roda-sms-relay', 'sources': files('sms-relay.c'), 'dependencies': [process]}
