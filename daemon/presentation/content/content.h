/*
 * The host opens an object's content: its own, and the alternatives of focusSrc and
 * focusSelSrc. Content is opened ahead or at the start, and closed once it is idle and no longer
 * wanted. Closing waits for the end of the cascade, so a restart finds it still open.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* Resolves descriptor switches for the next presentation of an object that is not presented. */
void content_choose_descriptors(Media *media, const NclElement *bind_descriptor);

/* The object's Content in that role, made if need be, perhaps with nothing open. */
Content *content_of_role(Media *media, ContentRole role);

/* Whether the object's class has a device. It warns if not. */
bool content_check_device(Media *media);

/* Whether the object could be started, as far as is known without opening anything. */
bool content_is_available(Media *media);

/* Finds the traits of closed content. False, with a warning, if it is unavailable. */
bool content_inspect(Content *content);

/* Opens all that the object may show. False if its own content is unavailable. */
bool content_open_all(Media *media);

/* A property has a new value, which players or closed content may need to know. */
void content_property_changed(Media *media, const Property *property, bool tell_player);

/* Any number of its properties may have changed. */
void content_restyle(Media *media);

/* The object is no longer presented. */
void content_note_idle(Media *media);

/* Whether idle content is worth keeping open. */
bool content_is_wanted(const Content *content);

/* Disconnects and returns the document nested in it, which the caller frees. May be NULL. */
App *content_take_nested(Content *content);

/* Gives up its player and its layer. A nested document must have been taken first. */
void content_close(Content *content);

void content_set_state(Content *content, ContentState state);
void content_release_playback(Content *content);
void content_warn(const Content *content, const char *outcome, const char *cause);
