/* What the host reports of content. Each report that comes on its own is a cascade. */
#pragma once

#include "daemon/presentation/host/host.h"

void content_prepared(Content *content, const ContentFacts *facts);
/* For a nested document, in place of content_prepared(). Takes the document. */
void content_loaded(Content *content, NclDocument *document);
/* With `is_permanent` the content is not tried again; otherwise it was the player that failed. */
void content_failed(Content *content, const char *cause, bool is_permanent);
void content_position(Content *content, gint64 position, gint64 time, bool advancing);
void content_ended(Content *content);

/* For started content with a ts: URI: every time base, at `time`. Its surface may be a new one. */
void content_time_bases(Content *content, const TimeBase *bases, guint count, gint64 time);
void content_request_setting(Content *content, const char *name, const char *value);
void content_transition(Content *content, NclEventType type, const char *anchor,
                        NclAction transition, const char *value);
