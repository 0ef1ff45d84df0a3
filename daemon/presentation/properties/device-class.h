/*
 * Which class of devices an object is for (H.761 7.2.3), and what follows from that on the parent.
 * An object keeps its class from its start to its end, whatever happens to the devices meanwhile.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* That of its region or its deviceClass, else that of the document that it is nested in. */
int device_class_of(const Media *media);

/* Whether it lies directly on the screen of a class, and not inside the object that holds it. */
bool device_is_top(const Media *media);

/* Whether the devices play it, so that here it has no player, no layer and no nested document. */
bool device_is_remote(const Content *content);

bool device_is_present(const Presentation *presentation, int device_class);
/* Whether the object's class has a device. It warns if not. */
bool device_check(Media *media);

/* Fixes the class for the next start of an object. What is open for another class is spent. */
void device_choose_class(Media *media);

NclBox device_screen(Presentation *presentation, int device_class);

/*
 * After each instruction. A start that only lacked a device waits for one, and meanwhile can be
 * paused, resumed and stopped.
 */
void device_note_instruction(Node *node, const NclElement *interface,
                             const Instruction *instruction);
void device_forget(Media *media);

/* Shows the passive class wherever the <regionBase> of one of its objects names a region. */
void device_update_views(Presentation *presentation);

/* Once every object has gone. */
void device_use_free(Presentation *presentation);
