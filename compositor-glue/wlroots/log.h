/* The errors that wlroots logs, as a bounded number of our own warnings. */
#pragma once

/* Comes before any other use of wlroots. Until the probing ends, errors are not printed. */
void wlroots_log_begin_probing(void);
void wlroots_log_end_probing(void);

/* The last error of the probing that is under way, or NULL. */
const char *wlroots_log_last_error(void);
