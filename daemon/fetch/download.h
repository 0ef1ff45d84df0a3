/* http and https, through the roda-fetch program: no network code runs in this process. */
#pragma once

#include <glib.h>

#define DOWNLOAD_MEDIA_LIMIT ((size_t)256 << 20)

typedef struct Download Download;

/* `fd`, a memory file with the body, stays the download's. It is -1 if `error` is set. */
typedef void (*DownloadFunc)(void *data, int fd, const char *final_uri, const GError *error);

/* `done` is called from the main context, even if the download cannot begin. */
Download *download_start(const char *uri, size_t limit, DownloadFunc done, void *data);

/* Cancels it if it is still going. May be called from `done`. */
void download_free(Download *download);

/* Runs the main context until it is done. Returns a descriptor that the caller owns, or -1. */
int download_wait(const char *uri, size_t limit, char **final_uri, GError **error);
