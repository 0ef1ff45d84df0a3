/* The numbers of ISO/IEC 13818-1 and 13818-6, and of ABNT NBR 15603-2 and 15606-3. */
#pragma once

#include <glib.h>

enum {
    PACKET_SIZE = 188,
    PACKET_HEADER_SIZE = 4,
    PACKET_SYNC = 0x47,
    SECTION_MAX_SIZE = 4096,
    SECTION_CRC_SIZE = 4,
    TABLE_MAX_SECTIONS = 256,
    DESCRIPTOR_MAX_BODY = 255,
    VERSION_COUNT = 32,
    CONTENT_IDS = 128, /* each names a time base */
};

/* The adaptation_field_control, in a packet's fourth byte. */
enum {
    PACKET_HAS_PAYLOAD = 0x10,
    PACKET_HAS_ADAPTATION = 0x20,
};

/* The system clock and NPT count 90 000 ticks a second, in 33 bits. */
#define TICKS_PER_SECOND 90000
#define TICKS_WRAP (G_GINT64_CONSTANT(1) << 33)

/* `later` - `earlier`, the short way round the clock. */
static inline gint64 ticks_between(gint64 earlier, gint64 later)
{
    return ((later - earlier + TICKS_WRAP / 2) & (TICKS_WRAP - 1)) - TICKS_WRAP / 2;
}

static inline gint64 ticks_to_microseconds(gint64 ticks)
{
    return ticks * 100 / 9;
}

static inline gint64 microseconds_to_ticks(gint64 microseconds)
{
    return (microseconds * 9 + 50) / 100;
}

enum {
    PID_PAT = 0x0000,
    PID_NIT = 0x0010,
    PID_SDT = 0x0011,
    PID_EIT = 0x0012,
    PID_TOT = 0x0014,
    PID_EIT_MOBILE = 0x0026,
    PID_EIT_ONE_SEG = 0x0027,
    /* One-seg has no PAT: its PMTs are found on these. */
    PID_ONE_SEG_PMT_FIRST = 0x1FC8,
    PID_ONE_SEG_PMT_LAST = 0x1FCF,
    PID_NULL = 0x1FFF,
    PID_COUNT = 0x2000,
};

enum {
    TABLE_PAT = 0x00,
    TABLE_PMT = 0x02,
    TABLE_METADATA = 0x06,
    TABLE_DSMCC_CONTROL = 0x3B,
    TABLE_DSMCC_DATA = 0x3C,
    TABLE_DSMCC_DESCRIPTORS = 0x3D,
    TABLE_NIT = 0x40,
    TABLE_SDT = 0x42,
    TABLE_EIT_PRESENT = 0x4E,
    TABLE_EIT_SCHEDULE_FIRST = 0x50,
    TABLE_EIT_SCHEDULE_LAST = 0x5F,
    TABLE_TDT = 0x70,
    TABLE_TOT = 0x73,
    TABLE_AIT = 0x74,
    TABLE_PRIVATE_FIRST = 0x80,
    TABLE_NCL = 0x90, /* our choice: the standards give NCL sections none */
    TABLE_STUFFING = 0xFF,
};

enum {
    STREAM_TYPE_PRIVATE_SECTIONS = 0x05,
    STREAM_TYPE_PRIVATE_PES = 0x06,
    STREAM_TYPE_DSMCC_MPE = 0x0A,
    STREAM_TYPE_DSMCC_CAROUSEL = 0x0B,
    STREAM_TYPE_DSMCC_DESCRIPTORS = 0x0C,
    STREAM_TYPE_DSMCC_ANY = 0x0D,
    STREAM_TYPE_METADATA_SECTIONS = 0x16,
};

/* Descriptors of the PMT, NIT, SDT, EIT and TOT. */
enum {
    TAG_LANGUAGE = 0x0A,
    TAG_CAROUSEL_IDENTIFIER = 0x13,
    TAG_ASSOCIATION_TAG = 0x14,
    TAG_NETWORK_NAME = 0x40,
    TAG_SERVICE_LIST = 0x41,
    TAG_SERVICE = 0x48,
    TAG_COUNTRY_AVAILABILITY = 0x49,
    TAG_LINKAGE = 0x4A,
    TAG_SHORT_EVENT = 0x4D,
    TAG_EXTENDED_EVENT = 0x4E,
    TAG_MOSAIC = 0x51,
    TAG_STREAM_IDENTIFIER = 0x52,
    TAG_CONTENT = 0x54,
    TAG_PARENTAL_RATING = 0x55,
    TAG_TELETEXT = 0x56,
    TAG_LOCAL_TIME_OFFSET = 0x58,
    TAG_SUBTITLING = 0x59,
    TAG_AC3 = 0x6A,
    TAG_APPLICATION_SIGNALLING = 0x6F,
    TAG_ENHANCED_AC3 = 0x7A,
    TAG_AAC = 0x7C,
    TAG_COPYRIGHT = 0x0D,
    TAG_AUDIO_COMPONENT = 0xC4,
    TAG_HYPERLINK = 0xC5,
    TAG_TARGET_REGION = 0xC6,
    TAG_DATA_CONTENT = 0xC7,
    TAG_TS_INFORMATION = 0xCD,
    TAG_SERIES = 0xD5,
    TAG_EVENT_GROUP = 0xD6,
    TAG_COMPONENT_GROUP = 0xD9,
    TAG_PARTIAL_RECEPTION = 0xFB,
    TAG_DATA_COMPONENT = 0xFD,
};

enum {
    DATA_COMPONENT_CAPTIONS = 0x0008,
    DATA_COMPONENT_ONE_SEG_CAPTIONS = 0x0012,
    DATA_COMPONENT_GINGA_CAROUSEL = 0x00A0,
    DATA_COMPONENT_AIT = 0x00A3,
    DATA_COMPONENT_GINGA_LAST = 0x00A4,
};

/* Descriptors of the AIT. */
enum {
    AIT_TAG_APPLICATION = 0x00,
    AIT_TAG_NAME = 0x01,
    AIT_TAG_TRANSPORT = 0x02,
    AIT_TAG_JAVA_LOCATION = 0x04,
    AIT_TAG_NCL = 0x06,
    AIT_TAG_NCL_LOCATION = 0x07,
    AIT_TAG_SIMPLE_LOCATION = 0x15,
};

enum {
    AIT_TYPE_GINGA_NCL = 0x0009,
    AIT_PROTOCOL_CAROUSEL = 0x0001,
    AIT_PROTOCOL_HTTP = 0x0003,
};

typedef enum {
    AIT_AUTOSTART = 1,
    AIT_PRESENT,
    AIT_DESTROY,
    AIT_KILL,
    AIT_PREFETCH,
    AIT_REMOTE,
    AIT_UNBOUND,
} AitControl;

/* Descriptors of table 0x3D. */
enum {
    DSMCC_TAG_NPT_REFERENCE = 0x17,
    DSMCC_TAG_NPT_ENDPOINT = 0x18,
    DSMCC_TAG_STREAM_EVENT = 0x1A,
};

/* Download messages. */
enum {
    DSMCC_PROTOCOL = 0x11,
    DSMCC_TYPE_DOWNLOAD = 0x03,
    DSMCC_MESSAGE_DII = 0x1002,
    DSMCC_MESSAGE_DDB = 0x1003,
    DSMCC_MESSAGE_DSI = 0x1006,
    DSMCC_TAG_COMPRESSED_MODULE = 0x09,
    DSMCC_SERVER_ID_SIZE = 20,
};

enum {
    BIOP_MAGIC = 0x42494F50,
    BIOP_TAG_PROFILE = 0x49534F06,
    BIOP_TAG_CONNECTION_BINDER = 0x49534F40,
    BIOP_TAG_OBJECT_LOCATION = 0x49534F50,
};

/* What an NCL section holds (ITU-T H.761 9.3.2.1). */
typedef enum {
    STRUCTURE_METADATA = 1,
    STRUCTURE_FILE,
    STRUCTURE_EVENT_MAP,
} StructureType;

/* The stream event that carries editing commands, and the scheme of the files that they name. */
#define EDITING_EVENT_NAME "nclEditingCommand"
#define BROADCAST_SCHEME "x-sbtvd"

enum {
    EDITING_EVENT_ID = 1 /* our choice when we write; a reader goes by the name */
};

/* The most bytes of parameters in one stream-event descriptor. */
enum {
    COMMAND_PART_MAX_SIZE = 241
};
