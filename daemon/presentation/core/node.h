/*
 * A node's state carries up to its parents (H.761 8.5). Instructions on any node begin here, and
 * its start may be delayed or repeated.
 */
#pragma once

#include "daemon/presentation/model/model.h"

/* For a node's whole-content event. A `quiet` one is announced to nobody, but parents follow. */
bool node_transition(Node *node, NclAction transition, bool quiet);

/* `interface` is an area of a media node, or NULL. */
void node_instruct(Node *node, const NclElement *interface, const Instruction *instruction);

/* The part of that for a node that is waiting for a start (H.761 8.1.2 to 8.1.5). */
void node_instruct_waits(Node *node, const Instruction *instruction);

/* A node has started on this instruction: notes its repeats and its chain. */
void node_note_start(Node *node, const NclElement *interface, const Instruction *instruction);

/* A node is about to end. After its natural end or a direct stop, it starts again if it should. */
void node_note_end(Node *node, const Instruction *instruction);

/* Whether its content, if it needs any, can be had (H.761 7.2.4). */
bool node_is_available(Node *node);
