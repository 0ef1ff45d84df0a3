/*
 * `roda unpack`: writes out the carousels of a stream, and lists what else it carries. Every PID is
 * searched for sections, so no PMT is needed. The stream is hostile input, so the process confines
 * itself to the folder before it parses a byte.
 */
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <unistd.h>

#include "common/process/confinement.h"
#include "common/report.h"
#include "mpeg/decoder/references.h"
#include "mpeg/folder.h"
#include "tools/unpack/listing.h"

enum {
    EXIT_USAGE = 2,
    CHUNK_SIZE = 1024 * PACKET_SIZE
};

static const char help[] =
    "Usage: roda unpack IN.ts [DIR]\n"
    "\n"
    "Writes the last whole version of each carousel in a transport stream to\n"
    "DIR/carousel-ID, and lists the stream's services, applications, events and\n"
    "programme guide. With no DIR it only lists. IN.ts may also be a file of raw\n"
    "sections, or - for standard input.\n"
    "\n"
    "Options:\n"
    "  -h, --help  Show this help\n";

typedef struct {
    const char *input;
    const char *folder; /* may be NULL */
    Decoder *decoder;
    GHashTable *names; /* of the folders written */
    bool is_faulty;
} Unpacker;

static void warn(void *data, const char *message)
{
    roda_report(((Unpacker *)data)->input, "warning", "%s", message);
}

static void on_packet(void *data, const guint8 *packet)
{
    if (packet_pid(packet) != PID_NULL)
        decoder_push_packet(data, packet);
}

/* Decodes the whole sections at the start of `bytes`, and takes them out. */
static void take_sections(Decoder *decoder, GByteArray *bytes)
{
    size_t at = 0;
    while (at + 3 <= bytes->len) {
        bool is_stuffing = bytes->data[at] == TABLE_STUFFING;
        size_t size = is_stuffing ? 1 : section_size(bytes->data + at);
        if (at + size > bytes->len)
            break;
        Section section;
        SectionVerdict verdict = is_stuffing
                                     ? SECTION_UNUSED
                                     : section_parse(&section, PID_UNKNOWN, bytes->data + at, size);
        if (verdict == SECTION_GOOD)
            decoder_push_section(decoder, &section);
        decoder->faults.damaged += verdict == SECTION_DAMAGED;
        at += size;
    }
    g_byte_array_remove_range(bytes, 0, at);
}

static bool starts_with_section(const guint8 *bytes, size_t size)
{
    Section section;
    return size >= 3 && section_size(bytes) <= size &&
           section_parse(&section, PID_UNKNOWN, bytes, section_size(bytes)) == SECTION_GOOD;
}

static bool decode(Unpacker *unpacker, FILE *file)
{
    g_autoptr(Framer) framer = framer_new(on_packet, unpacker->decoder);
    g_autoptr(GByteArray) sections = g_byte_array_new();
    g_autofree guint8 *chunk = g_malloc(CHUNK_SIZE);
    size_t size = fread(chunk, 1, CHUNK_SIZE, file);
    bool is_raw = starts_with_section(chunk, size);
    for (; size > 0; size = fread(chunk, 1, CHUNK_SIZE, file)) {
        if (is_raw)
            take_sections(unpacker->decoder, g_byte_array_append(sections, chunk, size));
        else
            framer_push(framer, chunk, size);
    }
    if (ferror(file)) {
        roda_report(unpacker->input, "error", "%s", g_strerror(errno));
        return false;
    }
    framer_finish(framer);
    if (!is_raw && framer_spacing(framer) == 0) {
        roda_report(unpacker->input, "error", "it is neither a transport stream nor sections");
        return false;
    }
    const SectionFaults *faults = &unpacker->decoder->faults;
    if (faults->gaps || faults->damaged)
        roda_report(unpacker->input, "warning",
                    "gaps between packets: %" G_GUINT64_FORMAT
                    "; sections with a bad CRC: %" G_GUINT64_FORMAT,
                    faults->gaps, faults->damaged);
    return true;
}

static void write_tree(Unpacker *unpacker, const char *kind, guint32 id, guint16 pid,
                       const FileTree *tree, const char *remark)
{
    char *name = g_strdup_printf("%s-%u", kind, id);
    if (g_hash_table_contains(unpacker->names, name)) {
        g_free(name);
        name = g_strdup_printf("%s-%u-pid-%u", kind, id, pid);
    }
    g_hash_table_add(unpacker->names, name);
    g_autofree char *where = listing_describe_pid(pid);
    listing_print_line("%s %u%s: %" G_GUINT64_FORMAT " bytes%s", kind, id, where, tree->size,
                       remark);
    for (guint i = 0; i < tree->entries->len; i++) {
        const TreeEntry *entry = tree->entries->pdata[i];
        if (entry->content)
            listing_print_line("  file %s/%s: %zu bytes", name, entry->path,
                               g_bytes_get_size(entry->content));
    }
    g_autoptr(GError) error = NULL;
    if (unpacker->folder && !folder_write(unpacker->folder, name, tree, FOLDER_REPLACE, &error)) {
        roda_print_error("%s", error->message);
        unpacker->is_faulty = true;
    }
}

static void write_carousel(Unpacker *unpacker, Carousel *carousel)
{
    Carousels *carousels = unpacker->decoder->carousels;
    if (carousel->tree) {
        g_autofree char *remark =
            carousel->versions > 1
                ? g_strdup_printf(", the last of %u versions", carousel->versions)
                : g_strdup("");
        write_tree(unpacker, "carousel", carousel->id, carousel->pid, carousel->tree, remark);
        if (!carousel->is_current)
            roda_report(unpacker->input, "warning",
                        "the stream ends during an update of carousel %u", carousel->id);
        return;
    }
    g_autoptr(FileTree) tree = carousels_partial_tree(carousels, carousel);
    write_tree(unpacker, "carousel", carousel->id, carousel->pid, tree, ", incomplete");
    guint64 received, total;
    carousels_progress(carousels, carousel, &received, &total);
    roda_report(unpacker->input, "error",
                "carousel %u is incomplete (%d%% received), so only its whole files are taken",
                carousel->id, (int)(received * 100 / total));
    unpacker->is_faulty = true;
}

static void write_pushed_files(Unpacker *unpacker, StructureName metadata)
{
    g_autoptr(Resolution) files = references_resolve_metadata(unpacker->decoder, metadata);
    /* Somebody's private table may only look like an NCL section. */
    if (files->state == UNRESOLVABLE && files->pushed->entries->len == 0) {
        warnings_add(unpacker->decoder->warnings, "structure %u is skipped: %s", metadata.id,
                     files->cause);
        return;
    }
    write_tree(unpacker, "metadata", metadata.id, metadata.pid, files->pushed,
               files->cause ? ", incomplete" : "");
    if (files->cause) {
        roda_report(unpacker->input, "error", "the files of metadata %u are incomplete: %s",
                    metadata.id, files->cause);
        unpacker->is_faulty = true;
    }
}

static void write_files(Unpacker *unpacker)
{
    const GPtrArray *carousels = carousels_list(unpacker->decoder->carousels);
    for (guint i = 0; i < carousels->len; i++)
        write_carousel(unpacker, carousels->pdata[i]);
    carousels_warn_of_strays(unpacker->decoder->carousels);
    g_autoptr(GArray) structures = structures_list(unpacker->decoder->structures);
    for (guint i = 0; i < structures->len; i++)
        if (g_array_index(structures, StructureName, i).type == STRUCTURE_METADATA)
            write_pushed_files(unpacker, g_array_index(structures, StructureName, i));
    if (unpacker->folder && g_hash_table_size(unpacker->names) == 0)
        roda_report(unpacker->input, "note", "it has no carousel");
}

static bool confine_to(const char *folder)
{
    if (folder && g_mkdir_with_parents(folder, 0777) < 0) {
        roda_report(folder, "error", "cannot make the folder: %s", g_strerror(errno));
        return false;
    }
    g_autoptr(RodaConfinement) confinement = roda_confinement_new(0, &(RodaLimits){0});
    if (folder)
        roda_confinement_allow(confinement, folder, RODA_ACCESS_WRITE);
    g_autoptr(GError) error = NULL;
    if (!roda_confinement_enter(confinement, &error))
        roda_print_error("%s", error->message);
    return !error;
}

static int unpack(const char *input, const char *folder)
{
    FILE *file = g_str_equal(input, "-") ? stdin : fopen(input, "re");
    if (!file) {
        roda_report(input, "error", "%s", g_strerror(errno));
        return EXIT_FAILURE;
    }
    g_autoptr(GHashTable) names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Unpacker unpacker = {input, folder, .names = names};
    g_autoptr(Warnings) warnings = warnings_new(warn, &unpacker);
    g_autoptr(Listing) listing = listing_new();
    g_autoptr(Decoder) decoder = unpacker.decoder =
        decoder_new(&listing_listener, listing, warnings);
    bool is_decoded = confine_to(folder) && decode(&unpacker, file);
    fclose(file);
    if (!is_decoded)
        return EXIT_FAILURE;
    /* The files are wanted even if whoever reads the listing stops early. */
    signal(SIGPIPE, SIG_IGN);
    write_files(&unpacker);
    listing_print(listing, decoder);
    if (fflush(stdout) != 0 && errno != EPIPE) {
        roda_print_error("cannot write the listing: %s", g_strerror(errno));
        return EXIT_FAILURE;
    }
    return unpacker.is_faulty ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    program_invocation_short_name = "roda";
    setlocale(LC_CTYPE, "");
    gboolean wants_help = false;
    g_auto(GStrv) operands = NULL;
    const GOptionEntry entries[] = {
        {"help", 'h', 0, G_OPTION_ARG_NONE, &wants_help},
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &operands},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, false);
    g_option_context_add_main_entries(context, entries, NULL);
    g_autoptr(GError) error = NULL;
    if (g_option_context_parse(context, &argc, &argv, &error) && wants_help)
        return fputs(help, stdout) < 0;
    if (error || !operands || g_strv_length(operands) > 2) {
        roda_print_error("%s; see roda unpack --help",
                         error ? error->message : "unpack takes a stream and a folder");
        return EXIT_USAGE;
    }
    return unpack(operands[0], operands[1]);
}
