sandbox_sources = files('fonts.c', 'grant.c', 'rights.c', 'sandbox.c', 'sms-gate.c', 'survey.c')

programs += {'name': 'roda-sms-relay', 'sources': files('sms-relay.c'), 'dependencies': [process]}
