#include "tools/pack/carousel.h"

#include <string.h>

#include "mpeg/dsmcc/download-writer.h"
#include "mpeg/quota.h"
#include "tools/pack/fault.h"

#define EVENT_OBJECT_NAME "." EDITING_EVENT_NAME

enum {
    /* DVB's bound on a module that holds more than one object. */
    SHARED_MODULE_SIZE = 64 << 10,
};

typedef struct {
    ObjectReference reference; /* its module is 0 until it is given one */
    GBytes *message;
    size_t size;     /* of a file */
    GTree *children; /* of a directory: Object, by name */
} Object;

/* A module, and the messages that it was last made of. */
typedef struct {
    OutgoingModule module;
    GPtrArray *messages;
} BuiltModule;

struct Carousel {
    ComponentTags tags;
    bool may_compress;
    Object *root;
    GTree *built_modules; /* by module id */
    guint32 last_key;
    guint last_module, version;
    guint object_count, file_count;
    size_t size; /* of the files */
};

static int compare_names(const void *a, const void *b, void *unused)
{
    return strcmp(a, b);
}

static int compare_ids(const void *a, const void *b, void *unused)
{
    return GPOINTER_TO_INT(a) - GPOINTER_TO_INT(b);
}

static void object_free(void *data)
{
    Object *object = data;
    g_clear_pointer(&object->children, g_tree_unref);
    g_bytes_unref(object->message);
    g_free(object);
}

static void built_free(void *data)
{
    BuiltModule *built = data;
    g_ptr_array_unref(built->module.blocks);
    g_ptr_array_unref(built->messages);
    g_free(built);
}

static Object *object_new(Carousel *carousel, Object *parent, const char *name, BiopKind kind)
{
    Object *object = g_new(Object, 1);
    *object = (Object){{kind, .key = ++carousel->last_key}};
    if (kind == BIOP_GATEWAY || kind == BIOP_DIRECTORY)
        object->children = g_tree_new_full(compare_names, NULL, g_free, object_free);
    if (parent)
        g_tree_insert(parent->children, g_strdup(name), object);
    carousel->object_count++;
    carousel->file_count += kind == BIOP_FILE;
    return object;
}

Carousel *carousel_new(ComponentTags tags, bool may_compress)
{
    Carousel *carousel = g_new(Carousel, 1);
    *carousel = (Carousel){tags, may_compress,
                           .built_modules = g_tree_new_full(compare_ids, NULL, NULL, built_free)};
    carousel->root = object_new(carousel, NULL, NULL, BIOP_GATEWAY);
    Object *event = object_new(carousel, carousel->root, EVENT_OBJECT_NAME, BIOP_STREAM_EVENT);
    event->message = biop_editing_event(event->reference.key, tags);
    return carousel;
}

void carousel_free(Carousel *carousel)
{
    if (!carousel)
        return;
    object_free(carousel->root);
    g_tree_unref(carousel->built_modules);
    g_free(carousel);
}

/* Keeps the old message if it is the same, so that messages can be compared by address. */
static void set_message(Object *object, GBytes *message)
{
    bool is_same = object->message && g_bytes_equal(object->message, message);
    g_bytes_unref(is_same ? message : object->message);
    if (!is_same)
        object->message = message;
}

static bool check_path(const char *path, char **names, GError **error)
{
    if (g_strv_length(names) > LIMIT_DEPTH)
        return fail(error, "%s lies more than %d folders deep", path, LIMIT_DEPTH - 1);
    if (strlen(path) >= LIMIT_PATH_LENGTH)
        return fail(error, "the path %s has more than %d bytes", path, LIMIT_PATH_LENGTH - 1);
    for (; *names; names++)
        if (strlen(*names) > BIOP_MAX_NAME_LENGTH)
            return fail(error, "the name %s has more than %d bytes", *names, BIOP_MAX_NAME_LENGTH);
    return true;
}

bool carousel_put(Carousel *carousel, const char *path, GBytes *content, GError **error)
{
    g_auto(GStrv) names = g_strsplit(path, "/", -1);
    if (!check_path(path, names, error))
        return false;
    Object *object = carousel->root;
    if (content && !*names)
        return fail(error, "a file cannot take the place of the whole carousel");
    for (char **name = names; *name; name++) {
        BiopKind kind = content && !name[1] ? BIOP_FILE : BIOP_DIRECTORY;
        Object *child = g_tree_lookup(object->children, *name);
        if (child && child->reference.kind != kind)
            return fail(error, "%s is in the carousel already, and is not a %s", *name,
                        kind == BIOP_FILE ? "file" : "folder");
        object = child ? child : object_new(carousel, object, *name, kind);
    }
    if (content) {
        carousel->size += g_bytes_get_size(content) - object->size;
        object->size = g_bytes_get_size(content);
        set_message(object, biop_file(object->reference.key, content));
    }
    if (carousel->object_count > LIMIT_OBJECTS)
        return fail(error, "a carousel holds at most %d files and folders", LIMIT_OBJECTS - 2);
    return carousel->size <= LIMIT_CAROUSEL_SIZE ||
           fail(error, "a carousel holds at most %d MiB", LIMIT_CAROUSEL_SIZE >> 20);
}

static Object *find(const Carousel *carousel, const char *path)
{
    g_auto(GStrv) names = g_strsplit(path, "/", -1);
    Object *object = carousel->root;
    for (char **name = names; object && *name; name++)
        object = object->children ? g_tree_lookup(object->children, *name) : NULL;
    return object;
}

/* Adds the object and all below it, each directory after what it holds. */
static gboolean collect(void *name, void *data, void *objects)
{
    Object *object = data;
    if (object->children)
        g_tree_foreach(object->children, collect, objects);
    g_ptr_array_add(objects, object);
    return FALSE;
}

bool carousel_remove(Carousel *carousel, const char *path)
{
    Object *object = find(carousel, path);
    if (!object || object == carousel->root || object->reference.kind == BIOP_STREAM_EVENT)
        return false;
    g_autoptr(GPtrArray) objects = g_ptr_array_new();
    collect(NULL, object, objects);
    carousel->object_count -= objects->len;
    for (guint i = 0; i < objects->len; i++) {
        const Object *each = objects->pdata[i];
        carousel->file_count -= each->reference.kind == BIOP_FILE;
        carousel->size -= each->size;
    }
    const char *slash = strrchr(path, '/');
    g_autofree char *parent = g_strndup(path, slash ? slash - path : 0);
    return g_tree_remove(find(carousel, parent)->children, slash ? slash + 1 : path);
}

static gboolean add_binding(void *name, void *data, void *bindings)
{
    const Object *object = data;
    g_array_append_val(bindings, ((Binding){name, object->reference, object->size}));
    return FALSE;
}

static void write_directory(const Carousel *carousel, Object *directory)
{
    g_autoptr(GArray) bindings = g_array_new(FALSE, FALSE, sizeof(Binding));
    g_tree_foreach(directory->children, add_binding, bindings);
    set_message(directory, biop_directory(directory->reference, bindings, carousel->tags));
}

/* The messages of one module, as they are being gathered. */
typedef struct {
    GPtrArray *messages;
    size_t size;
} MessageList;

static void list_free(void *data)
{
    g_ptr_array_unref(((MessageList *)data)->messages);
    g_free(data);
}

static bool try_module(GTree *lists, guint id, Object *object)
{
    MessageList *list = g_tree_lookup(lists, GUINT_TO_POINTER(id));
    size_t size = g_bytes_get_size(object->message);
    if (id == 0 || (list && list->size + size > SHARED_MODULE_SIZE))
        return false;
    if (!list) {
        list = g_memdup2(&(MessageList){sections_new(NULL)}, sizeof *list);
        g_tree_insert(lists, GUINT_TO_POINTER(id), list);
    }
    g_ptr_array_add(list->messages, g_bytes_ref(object->message));
    list->size += size;
    object->reference.module = id;
    return true;
}

/* Returns MessageList, by module id. Directories are kept apart, as any update may change them. */
static GTree *fill_modules(Carousel *carousel)
{
    GTree *lists = g_tree_new_full(compare_ids, NULL, NULL, list_free);
    g_autoptr(GPtrArray) objects = g_ptr_array_new();
    collect(NULL, carousel->root, objects);
    guint open_for_files = 0, open_for_directories = 0;
    for (guint i = 0; i < objects->len; i++) {
        Object *object = objects->pdata[i];
        if (object->children)
            write_directory(carousel, object);
        guint *open = object->children ? &open_for_directories : &open_for_files;
        if (try_module(lists, object->reference.module, object) || try_module(lists, *open, object))
            continue;
        try_module(lists, ++carousel->last_module, object);
        if (g_bytes_get_size(object->message) < SHARED_MODULE_SIZE)
            *open = carousel->last_module;
    }
    return lists;
}

static bool holds_same(const GPtrArray *a, const GPtrArray *b)
{
    return a->len == b->len && memcmp(a->pdata, b->pdata, a->len * sizeof *a->pdata) == 0;
}

static void refill(BuiltModule *built, const MessageList *list, bool may_compress)
{
    built->module.is_new = false;
    if (built->messages && holds_same(built->messages, list->messages))
        return;
    g_autoptr(GByteArray) content = g_byte_array_sized_new(list->size);
    for (guint i = 0; i < list->messages->len; i++)
        put_bytes(content, list->messages->pdata[i]);
    outgoing_module_set_content(&built->module, content, may_compress);
    g_clear_pointer(&built->messages, g_ptr_array_unref);
    built->messages = g_ptr_array_ref(list->messages);
}

GPtrArray *carousel_publish(Carousel *carousel, GError **error)
{
    g_autoptr(GTree) lists = fill_modules(carousel);
    g_autoptr(GTree) earlier = carousel->built_modules;
    carousel->built_modules = g_tree_new_full(compare_ids, NULL, NULL, built_free);
    g_autoptr(GPtrArray) modules = g_ptr_array_new();
    size_t size = 0;
    for (GTreeNode *node = g_tree_node_first(lists); node; node = g_tree_node_next(node)) {
        void *id = g_tree_node_key(node);
        const MessageList *list = g_tree_node_value(node);
        BuiltModule *built = g_tree_lookup(earlier, id);
        if (!g_tree_steal(earlier, id))
            built = g_memdup2(&(BuiltModule){{GPOINTER_TO_UINT(id)}}, sizeof *built);
        g_tree_insert(carousel->built_modules, id, built);
        refill(built, list, carousel->may_compress);
        g_ptr_array_add(modules, &built->module);
        size += list->size;
    }
    if (size > LIMIT_CAROUSEL_SIZE || modules->len > LIMIT_MODULES ||
        carousel->last_module > G_MAXUINT16) {
        (void)fail(error, "a carousel holds at most %d MiB in %d modules, and %d modules over time",
                   LIMIT_CAROUSEL_SIZE >> 20, LIMIT_MODULES, G_MAXUINT16);
        return NULL;
    }
    return download_cycle(modules, carousel->root->reference, carousel->version++, carousel->tags);
}

bool carousel_find_file(const Carousel *carousel, const char *path, ObjectReference *reference)
{
    const Object *object = find(carousel, path);
    if (object && reference)
        *reference = object->reference;
    return object && object->reference.kind == BIOP_FILE;
}

guint carousel_file_count(const Carousel *carousel)
{
    return carousel->file_count;
}
