/*
 * Works out the files that a command needs in order to start, wherever it is installed. No other
 * argument of the command is taken for a file that it may read.
 */
#include "common/process/private.h"

#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_FILES = 64, /* programs and scripts that are looked into */
    MAX_HEADERS = 32,
    MAX_DYNAMIC_ENTRIES = 256,
};

/* By name, without a version. Their first argument that is not an option is a script. */
static const char *const shells[] = {"sh", "ash", "bash", "dash", ".", "source", NULL};
static const char *const interpreters[] = {"python", "pypy",   "perl", "ruby", "node",
                                           "lua",    "luajit", "gjs",  NULL};

/* They say where a library finds its parts. */
static const char *const search_variables[] = {
    "ALSA_CONFIG_PATH",
    "GIO_EXTRA_MODULES",
    "GIO_MODULE_DIR",
    "GST_PLUGIN_PATH",
    "GST_PLUGIN_PATH_1_0",
    "GST_PLUGIN_SYSTEM_PATH",
    "GST_PLUGIN_SYSTEM_PATH_1_0",
    "GST_REGISTRY",
    "GST_REGISTRY_1_0",
    "LD_LIBRARY_PATH",
    "LD_PRELOAD",
    "PYTHONPATH",
    NULL,
};

typedef struct {
    RodaConfinement *confinement;
    GHashTable *seen; /* the real paths of programs, and the texts of scripts */
} Search;

static void allow_command(Search *search, const char *const *argv);

/* PREFIX/bin/program keeps its libraries in PREFIX/lib. */
static void allow_prefix(RodaConfinement *confinement, const char *program)
{
    static const char *const parts[] = {"lib", "lib64", "pyvenv.cfg"};
    g_autofree char *folder = g_path_get_dirname(program);
    if (g_str_has_prefix(folder, "/usr/") || !g_str_has_suffix(folder, "/bin"))
        return;
    g_autofree char *prefix = g_path_get_dirname(folder);
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        g_autofree char *path = g_build_filename(prefix, parts[i], NULL);
        roda_confinement_allow(confinement, path, RODA_ACCESS_RUN);
    }
}

static size_t read_items(int fd, off_t offset, void *items, size_t size, size_t count)
{
    ssize_t length = pread(fd, items, size * count, offset);
    return length > 0 ? (size_t)length / size : 0;
}

static char *read_text(int fd, off_t offset)
{
    char text[PATH_MAX];
    return g_strndup(text, read_items(fd, offset, text, 1, sizeof text));
}

static char *read_run_path(int fd, const ElfW(Phdr) * segments, size_t count,
                           const ElfW(Phdr) * dynamic)
{
    ElfW(Dyn) entries[MAX_DYNAMIC_ENTRIES];
    size_t length =
        read_items(fd, (off_t)dynamic->p_offset, entries, sizeof *entries, G_N_ELEMENTS(entries));
    ElfW(Addr) strings = 0, run_path = 0;
    for (size_t i = 0; i < length && entries[i].d_tag != DT_NULL; i++) {
        if (entries[i].d_tag == DT_STRTAB)
            strings = entries[i].d_un.d_ptr;
        else if (entries[i].d_tag == DT_RUNPATH || entries[i].d_tag == DT_RPATH)
            run_path = entries[i].d_un.d_val;
    }
    for (size_t i = 0; run_path && i < count; i++)
        if (segments[i].p_type == PT_LOAD && strings - segments[i].p_vaddr < segments[i].p_filesz)
            return read_text(
                fd, (off_t)(segments[i].p_offset + strings - segments[i].p_vaddr + run_path));
    return NULL;
}

/* Its loader, and the folders in which it was linked to look for libraries. */
static void allow_libraries(RodaConfinement *confinement, int fd, const char *program)
{
    ElfW(Ehdr) file;
    ElfW(Phdr) segments[MAX_HEADERS];
    if (!read_items(fd, 0, &file, sizeof file, 1) || memcmp(file.e_ident, ELFMAG, SELFMAG) != 0 ||
        file.e_phentsize != sizeof *segments)
        return;
    size_t count = read_items(fd, (off_t)file.e_phoff, segments, sizeof *segments,
                              MIN(file.e_phnum, MAX_HEADERS));
    g_autofree char *origin = g_path_get_dirname(program);
    for (size_t i = 0; i < count; i++) {
        g_autofree char *paths = NULL;
        if (segments[i].p_type == PT_INTERP)
            paths = read_text(fd, (off_t)segments[i].p_offset);
        else if (segments[i].p_type == PT_DYNAMIC)
            paths = read_run_path(fd, segments, count, &segments[i]);
        if (!paths)
            continue;
        g_autoptr(GString) list = g_string_new(paths);
        g_string_replace(list, "${ORIGIN}", origin, 0);
        g_string_replace(list, "$ORIGIN", origin, 0);
        roda_confinement_allow_list(confinement, list->str, RODA_ACCESS_RUN);
    }
}

static bool is_new(Search *search, const char *text)
{
    return g_hash_table_size(search->seen) < MAX_FILES &&
           g_hash_table_add(search->seen, g_strdup(text));
}

/* What follows `env`: assignments, and then a command. */
static void allow_assigned(Search *search, const char *const *words)
{
    for (; *words && (**words == '-' || strchr(*words, '=')); words++) {
        g_auto(GStrv) parts = g_strsplit(*words, "=", 2);
        if (g_strv_contains(search_variables, parts[0]))
            roda_confinement_allow_list(search->confinement, parts[1], RODA_ACCESS_READ);
        else if (g_str_equal(*words, "-u") && words[1])
            words++;
    }
    allow_command(search, words);
}

static void allow_wrapped(Search *search, const char *script, const char *folder)
{
    if (!is_new(search, script))
        return;
    g_autoptr(GPtrArray) commands = wrapper_commands(script, folder);
    for (guint i = 0; i < commands->len; i++)
        allow_assigned(search, commands->pdata[i]);
}

static void allow_script(Search *search, const char *path, bool is_for_shell)
{
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return;
    roda_confinement_allow(search->confinement, path, RODA_ACCESS_READ);
    g_autofree char *real = is_for_shell ? realpath(path, NULL) : NULL;
    g_autofree char *script = NULL;
    if (!real || !g_file_get_contents(real, &script, NULL, NULL))
        return;
    g_autofree char *folder = g_path_get_dirname(real);
    allow_wrapped(search, script, folder);
}

static void allow_program(Search *search, const char *name)
{
    g_autofree char *program = g_find_program_in_path(name);
    g_autofree char *real = program ? realpath(program, NULL) : NULL;
    if (!real)
        return;
    roda_confinement_allow(search->confinement, program, RODA_ACCESS_RUN);
    allow_prefix(search->confinement, program);
    allow_prefix(search->confinement, real);
    int fd = is_new(search, real) ? open(real, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    if (fd < 0)
        return;
    g_autofree char *line = read_text(fd, 0);
    line[strcspn(line, "\n")] = '\0';
    g_autofree char *quoted = g_shell_quote(real);
    g_autofree char *command =
        g_str_has_prefix(line, "#!") ? g_strjoin(" ", line + 2, quoted, NULL) : NULL;
    g_auto(GStrv) interpreter = NULL;
    if (command && g_shell_parse_argv(command, NULL, &interpreter, NULL))
        allow_command(search, (const char *const *)interpreter);
    else
        allow_libraries(search->confinement, fd, real);
    close(fd);
}

static void allow_command(Search *search, const char *const *argv)
{
    if (!argv[0])
        return;
    allow_program(search, argv[0]);

    g_autofree char *name = g_path_get_basename(argv[0]);
    name[strcspn(name, "0123456789")] = '\0';
    bool is_shell = g_strv_contains(shells, name);
    const char *const *operand = argv + 1;
    while (*operand && **operand == '-')
        operand++;
    if (g_str_equal(name, "env"))
        allow_assigned(search, argv + 1);
    else if (*operand && is_shell && *operand[-1] == '-' && g_str_has_suffix(operand[-1], "c"))
        allow_wrapped(search, *operand, NULL);
    else if (*operand && (is_shell || g_strv_contains(interpreters, name)))
        allow_script(search, *operand, is_shell);
}

void roda_confinement_allow_command(RodaConfinement *confinement, const char *const *argv)
{
    for (const char *const *name = search_variables; *name; name++)
        roda_confinement_allow_list(confinement, g_getenv(*name), RODA_ACCESS_READ);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    allow_command(&(Search){confinement, seen}, argv);
}
