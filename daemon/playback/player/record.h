/*
 * What an object's player has been told and has said, reduced to a state: enough to bring a new
 * process to where the last one was. It is kept in the words of Player1, with no object number.
 */
#pragma once

#include "daemon/supervisor/key-files/registry.h"

typedef struct Record Record;

/* `properties` and `offset` are those of the first Prepare. */
Record *record_new(const PlayerInfo *player, GVariant *properties, gint64 offset);
void record_free(Record *record);

void record_facts(Record *record, const ContentFacts *facts);
void record_instruction(Record *record, NclAction action, const char *anchor, gint64 offset);
void record_properties(Record *record, GVariant *properties);
void record_settings(Record *record, GVariant *variables);
/* `area` is the a{sv} of AddEvent, or NULL for RemoveEvent. */
void record_event(Record *record, const char *anchor, GVariant *area);
void record_key_press(Record *record, const char *key);

void record_position(Record *record, gint64 position, gint64 moment, bool advancing);
void record_end(Record *record);
/* For content that runs code, which moves its own events. */
void record_transition(Record *record, NclEventType type, const char *name, NclAction transition,
                       const char *value);

/* The process has gone, so the position stops. Returns it. */
gint64 record_halt(Record *record);

/* For the next Prepare. The properties are a floating a{sv}. */
GVariant *record_current_properties(const Record *record);
gint64 record_offset(const Record *record);

/* `arguments` is a floating tuple of those that follow the object's number. */
typedef void (*RecordCallFunc)(void *data, const char *method, GVariant *arguments);

/* Makes the calls that follow that Prepare. */
void record_replay(Record *record, RecordCallFunc call, void *data);

/* The call that gives an instruction. */
void record_make_instruction(NclAction action, const char *anchor, gint64 offset,
                             RecordCallFunc call, void *data);
