/*
 * Each scope is a folder, and each variable a file in it, named by a digest of its key and holding
 * the GVariant (key, value). Nothing is cached, so scripts that run together see each other's
 * values. A file is replaced by renaming, so a kill or a power cut leaves the old value or the new.
 */
#include "players/nclua/libraries/persistent.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "players/nclua/libraries/sandbox.h"
#include "players/nclua/script/files.h"

/* The format is versioned by the name of this folder. */
#define DATA_FOLDER "persistent-1"
#define RECORD "(vv)"
#define DRAFT ".draft"
#define FOLDER "folder"

enum {
    MAX_DEPTH = 16,
    ITEM_OVERHEAD = 16,
};

/* NULL if it cannot be stored, or is larger than what is left of `*budget`. Never raises. */
static GVariant *encode(lua_State *lua, int index, int depth, gssize *budget)
{
    int type = lua_type(lua, index);
    *budget -= ITEM_OVERHEAD + (type == LUA_TSTRING ? (gssize)lua_objlen(lua, index) : 0);
    if (*budget < 0)
        return NULL;
    if (type == LUA_TBOOLEAN)
        return g_variant_new_boolean(lua_toboolean(lua, index));
    if (type == LUA_TNUMBER)
        return g_variant_new_double(lua_tonumber(lua, index));
    if (type == LUA_TSTRING)
        return g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, lua_tostring(lua, index),
                                         lua_objlen(lua, index), 1);
    if (type != LUA_TTABLE || depth >= MAX_DEPTH)
        return NULL;
    g_auto(GVariantBuilder) items = G_VARIANT_BUILDER_INIT((const GVariantType *)"a" RECORD);
    for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1)) {
        int top = lua_gettop(lua);
        g_autoptr(GVariant) key = encode(lua, top - 1, MAX_DEPTH, budget);
        g_autoptr(GVariant) value = key ? encode(lua, top, depth + 1, budget) : NULL;
        if (!value)
            return NULL;
        g_variant_builder_add(&items, RECORD, g_steal_pointer(&key), g_steal_pointer(&value));
    }
    return g_variant_builder_end(&items);
}

static void add_record(lua_State *lua, GVariant *record, int depth);

/* Pushes nil for whatever encode() would not have written. */
static void decode(lua_State *lua, GVariant *value, int depth)
{
    const char *type = g_variant_get_type_string(value);
    if (g_str_equal(type, "b")) {
        lua_pushboolean(lua, g_variant_get_boolean(value));
    } else if (g_str_equal(type, "d")) {
        lua_pushnumber(lua, g_variant_get_double(value));
    } else if (g_str_equal(type, "ay")) {
        size_t length;
        const char *bytes = g_variant_get_fixed_array(value, &length, 1);
        lua_pushlstring(lua, length ? bytes : "", length);
    } else if (g_str_equal(type, "a" RECORD) && depth < MAX_DEPTH) {
        lua_newtable(lua);
        for (size_t i = 0, count = g_variant_n_children(value); i < count; i++) {
            g_autoptr(GVariant) record = g_variant_get_child_value(value, i);
            add_record(lua, record, depth + 1);
        }
    } else {
        lua_pushnil(lua);
    }
}

/* To the table on top of the stack. */
static void add_record(lua_State *lua, GVariant *record, int depth)
{
    g_autoptr(GVariant) key = NULL;
    g_autoptr(GVariant) value = NULL;
    g_variant_get(record, RECORD, &key, &value);
    decode(lua, key, MAX_DEPTH);
    decode(lua, value, depth);
    if (!lua_isnil(lua, -2) && lua_rawequal(lua, -2, -2)) /* neither nil nor NaN is a key */
        lua_rawset(lua, -3);
    else
        lua_pop(lua, 2);
}

static void add_file(lua_State *lua, const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    char *bytes;
    size_t length;
    if (g_str_equal(name, DRAFT) || !g_file_get_contents(path, &bytes, &length, NULL))
        return;
    g_autoptr(GVariant) record =
        g_variant_new_from_data(G_VARIANT_TYPE(RECORD), bytes, length, FALSE, g_free, bytes);
    add_record(lua, record, 0);
}

static const char *push_folder(lua_State *lua)
{
    luaL_checkstack(lua, 4 * MAX_DEPTH, "tables");
    luaL_getmetafield(lua, 1, FOLDER);
    return lua_tostring(lua, -1);
}

static const char *push_digest(lua_State *lua, const char *kind, const char *bytes, size_t length)
{
    g_autofree char *digest =
        g_compute_checksum_for_string(G_CHECKSUM_SHA256, bytes, (gssize)length);
    return lua_pushfstring(lua, "%s-%s", kind, digest);
}

/* The file for the key that is the second argument. */
static const char *push_file_name(lua_State *lua)
{
    size_t length;
    lua_pushvalue(lua, 2);
    const char *key = lua_tolstring(lua, -1, &length);
    luaL_argcheck(lua, key, 2, "a persistent variable is named by a string or a number");
    return push_digest(lua, luaL_typename(lua, 2), key, length);
}

static int l_index(lua_State *lua)
{
    if (!lua_isstring(lua, 2))
        return 0;
    const char *folder = push_folder(lua);
    const char *name = push_file_name(lua);
    lua_newtable(lua);
    if (*folder)
        add_file(lua, folder, name);
    lua_pushvalue(lua, 2);
    lua_rawget(lua, -2);
    return 1;
}

static int l_list(lua_State *lua)
{
    const char *folder = push_folder(lua);
    lua_newtable(lua);
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));)
        add_file(lua, folder, name);
    return 1;
}

/* `folder` is open and locked, so one draft is enough. Returns 0 or an errno. */
static int replace(int folder, const char *name, const void *bytes, size_t length)
{
    g_auto(Descriptor) draft =
        openat(folder, DRAFT, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (draft < 0)
        return errno;
    errno = ENOSPC; /* what a short write means */
    bool done = write(draft, bytes, length) == (ssize_t)length && fdatasync(draft) == 0 &&
                renameat(folder, DRAFT, folder, name) == 0 && fsync(folder) == 0;
    return done ? 0 : errno;
}

/* Removes the variable if `record` is NULL. Returns 0 or an errno. */
static int store(const char *path, const char *name, GVariant *record)
{
    if (!*path)
        return EROFS;
    g_auto(Descriptor) folder =
        g_mkdir_with_parents(path, 0700) == 0 ? open(path, O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder < 0 || flock(folder, LOCK_EX) != 0)
        return errno;
    if (!record)
        return unlinkat(folder, name, 0) == 0 || errno == ENOENT ? 0 : errno;

    size_t length = g_variant_get_size(record), old_length = 0;
    g_autofree char *file = g_build_filename(path, name, NULL);
    g_autofree char *old = NULL;
    g_file_get_contents(file, &old, &old_length, NULL);
    /* Games write their best score at every frame, and flash memory wears. */
    if (old && old_length == length && memcmp(old, g_variant_get_data(record), length) == 0)
        return 0;
    if (length > old_length && files_usage(path) + length - old_length + (old ? 0 : FILE_OVERHEAD) >
                                   MIB(QUOTA_PERSISTENT_MIB))
        return EDQUOT;
    return replace(folder, name, g_variant_get_data(record), length);
}

static int store_arguments(lua_State *lua, const char *folder, const char *name)
{
    if (lua_isnil(lua, 3))
        return store(folder, name, NULL);
    gssize budget = MIB(QUOTA_PERSISTENT_MIB);
    g_autoptr(GVariant) key = encode(lua, 2, 0, &budget);
    g_autoptr(GVariant) value = key ? encode(lua, 3, 0, &budget) : NULL;
    if (!value)
        return budget < 0 ? EDQUOT : EINVAL;
    g_autoptr(GVariant) record =
        g_variant_new(RECORD, g_steal_pointer(&key), g_steal_pointer(&value));
    return store(folder, name, record);
}

static int l_assign(lua_State *lua)
{
    const char *folder = push_folder(lua);
    int cause = store_arguments(lua, folder, push_file_name(lua));
    if (cause == EINVAL)
        return luaL_error(lua, "only strings, numbers, booleans and tables of them can persist");
    if (cause == EDQUOT)
        return script_exceed(lua, QUOTA_PERSISTENT_MIB, "MiB of persistent variables");
    if (cause)
        script_warn(lua, "a persistent variable cannot be stored: %s", g_strerror(cause));
    return 0;
}

static void add_scope(lua_State *lua, const char *scope, const char *identity)
{
    const char *data = script_of(lua)->request->data;
    lua_newtable(lua);
    lua_newtable(lua);
    luaL_register(lua, NULL,
                  (const luaL_Reg[]){{"__index", l_index}, {"__newindex", l_assign}, {0}});
    sandbox_set_lister(lua, l_list);
    const char *name = push_digest(lua, scope, identity, strlen(identity));
    lua_pushfstring(lua, *data ? "%s/" DATA_FOLDER "/%s" : "", data, name);
    lua_setfield(lua, -3, FOLDER);
    lua_pop(lua, 1);
    lua_setmetatable(lua, -2);
    lua_setfield(lua, -2, scope);
}

void persistent_open(lua_State *lua)
{
    const RodaRequest *request = script_of(lua)->request;
    lua_newtable(lua);
    add_scope(lua, "service", request->service);
    add_scope(lua, "channel", request->channel);
    add_scope(lua, "shared", "");
    script_publish(lua, "persistent");
}
