#include "mpeg/dsmcc/walk.h"

#include <string.h>

#include "mpeg/quota.h"
#include "mpeg/si/text.h"

typedef struct {
    Walk *walk;
    FileTree *tree;
    GHashTable *opened; /* the modules that it has used */
    guint64 opened_size;
    int bindings;
    bool gave_up;
    const BiopObject *ancestors[LIMIT_DEPTH + 1];
} Walker;

static void refuse(Walker *walker, const char *excess)
{
    warnings_add(walker->walk->warnings, "carousel %u is refused: it %s", walker->walk->carousel,
                 excess);
    walker->walk->is_whole = false;
    walker->gave_up = true;
}

/* A stream event object counts even if no directory lists it. */
static void use_module(Walker *walker, Module *module)
{
    if (!g_hash_table_add(walker->opened, module))
        return;
    walker->opened_size += g_bytes_get_size(module->content);
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, module->objects);
    for (BiopObject *object; g_hash_table_iter_next(&iterator, (void **)&object, NULL);)
        if (object->kind == BIOP_STREAM_EVENT)
            biop_read_events(object, walker->tree->events);
}

/* NULL if it cannot be had, which leaves the tree incomplete. */
static Module *reach_module(Walker *walker, const BiopLocation *location)
{
    Walk *walk = walker->walk;
    Module *module = walk->find_module(walk->data, location);
    if (module && module->description.size > LIMIT_MODULE_SIZE) {
        warnings_add(walk->warnings, "module %u of carousel %u is larger than the limit of 64 MiB",
                     location->module, location->carousel);
    } else if (module && !module_is_complete(module)) {
        g_hash_table_add(walk->awaited, module);
    } else if (module && !module_open(module)) {
        warnings_add(walk->warnings, "module %u of carousel %u %s", location->module,
                     location->carousel, module->fault);
    } else if (module) {
        use_module(walker, module);
        return module;
    }
    walk->is_whole = false;
    return NULL;
}

static void name_object(Walker *walker, const BiopLocation *location, const char *path)
{
    Reader key = location->key;
    g_hash_table_insert(walker->tree->objects,
                        g_strdup_printf("%u.%u.%" G_GUINT64_FORMAT, location->carousel,
                                        location->module, reader_number(&key, key.size)),
                        (char *)path);
}

static bool is_ancestor(const Walker *walker, const BiopObject *object, int depth)
{
    for (int i = 0; i <= depth; i++)
        if (walker->ancestors[i] == object)
            return true;
    return false;
}

static void walk_directory(Walker *walker, const BiopObject *directory, const char *path,
                           int depth);

/* Returns why the binding is left out, if it is. */
static const char *follow(Walker *walker, const BiopBinding *binding, const char *name,
                          const char *parent, int depth)
{
    if (!binding->is_local)
        return "it lies in another service";
    const Module *module = reach_module(walker, &binding->location);
    if (!module)
        return NULL;
    const BiopObject *object = module_find(module, binding->location.key);
    if (!object) {
        walker->walk->is_whole = false;
        return "its module lacks it";
    }
    if (object->kind == BIOP_OTHER || object->kind == BIOP_STREAM_EVENT)
        return NULL;
    if (is_ancestor(walker, object, depth))
        return "it holds itself";

    g_autoptr(GBytes) content = NULL;
    if (object->kind == BIOP_FILE)
        content = g_bytes_new_from_bytes(module->content,
                                         object->body.data - reader_of_bytes(module->content).data,
                                         object->body.size);
    bool has_nul = binding->name.size > 0 && memchr(binding->name.data, '\0', binding->name.size);
    const TreeEntry *entry = has_nul ? NULL : file_tree_add(walker->tree, parent, name, content);
    if (!entry)
        return "its name is unsafe, too long or taken";
    name_object(walker, &binding->location, entry->path);
    if (!content && depth == LIMIT_DEPTH)
        refuse(walker, "nests folders deeper than the limit of 32");
    else if (!content)
        walk_directory(walker, object, entry->path, depth + 1);
    return NULL;
}

static void walk_directory(Walker *walker, const BiopObject *directory, const char *path, int depth)
{
    walker->ancestors[depth] = directory;
    Reader body = directory->body;
    for (int count = reader_u16(&body); count > 0 && !walker->gave_up; count--) {
        BiopBinding binding;
        if (!biop_read_binding(&body, &binding)) {
            refuse(walker, "has a malformed directory");
        } else if (++walker->bindings > LIMIT_OBJECTS) {
            refuse(walker, "has more than the limit of 16384 files and folders");
        } else {
            g_autofree char *name = text_decode_plain(binding.name);
            const char *cause = follow(walker, &binding, name, path, depth);
            if (cause)
                warnings_add(walker->walk->warnings, "carousel %u: \"%s\" in /%s is left out: %s",
                             walker->walk->carousel, name, path, cause);
        }
        if (MAX(walker->opened_size, walker->tree->size) > LIMIT_CAROUSEL_SIZE)
            refuse(walker, "is larger than the limit of 256 MiB");
    }
}

FileTree *walk_carousel(Walk *walk, const BiopLocation *gateway)
{
    g_autoptr(GHashTable) opened = g_hash_table_new(NULL, NULL);
    Walker walker = {walk, file_tree_new(), opened};
    walk->is_whole = true;
    const Module *module = reach_module(&walker, gateway);
    const BiopObject *root = module ? module_find(module, gateway->key) : NULL;
    if (root && root->kind == BIOP_GATEWAY) {
        name_object(&walker, gateway, "");
        walk_directory(&walker, root, "", 0);
    } else {
        walk->is_whole = false;
    }
    return walker.tree;
}
