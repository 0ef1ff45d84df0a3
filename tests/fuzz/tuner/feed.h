/* What the broadcast harnesses share. Their seeds are written by seeds.py. */
#pragma once

#include "mpeg/decoder/decoder.h"

/* It wants to hear of nothing. */
extern const DecoderListener deaf_listener;

Warnings *quiet_warnings_new(void);

/*
 * Takes a section from `input`, mends its CRC so that mutations get past that, and sends it in
 * packets on the PID that tests/support/mpeg.py gives its table. False when there is none left.
 */
bool feed_section(Decoder *decoder, Reader *input);

/* Aborts if a path of the tree could leave its folder. */
void check_tree(const FileTree *tree);
