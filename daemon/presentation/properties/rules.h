/* Rules choose the constituent of a <switch> or <descriptorSwitch> (H.761 7.2.9). */
#pragma once

#include "daemon/presentation/model/model.h"

/*
 * The constituent of a <switch> or <descriptorSwitch> whose rule holds first, else its default;
 * NULL if there is none. With a <switchPort>, only the rules of what that maps are tried.
 */
const NclElement *rules_choose(App *app, const NclElement *alternatives, const NclElement *port);

/* The default constituent, or NULL. */
const NclElement *rules_default(const NclElement *alternatives);

/* The <mapping> of a <switchPort> for one constituent, or NULL. */
const NclElement *rules_mapping(const NclElement *port, const NclElement *constituent);

/* The descriptor itself, or the one that a descriptor switch chooses now. May be NULL. */
const NclElement *rules_choose_descriptor(App *app, const NclElement *descriptor);
