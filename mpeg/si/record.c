#include "mpeg/si/record.h"

#include "mpeg/si/text.h"
#include "mpeg/ts/numbers.h"

void record_read(GVariantDict *record, Reader *reader, const Field *fields)
{
    guint64 bits = 0;
    int count = 0;
    for (const Field *field = fields; field->bits; field++) {
        for (; count < field->bits; count += 8)
            bits = bits << 8 | reader_u8(reader);
        count -= field->bits;
        if (field->name && !reader->failed)
            record_set_number(record, field->name, bits >> count);
        bits &= (1U << count) - 1;
    }
}

void record_set_number(GVariantDict *record, const char *name, guint32 value)
{
    g_variant_dict_insert_value(record, name, g_variant_new_uint32(value));
}

void record_take_text(GVariantDict *record, const char *name, char *text)
{
    g_variant_dict_insert_value(record, name, g_variant_new_take_string(text));
}

void record_set_ratings(GVariantDict *record, Reader descriptors)
{
    Reader body;
    if (!reader_find_descriptor(descriptors, TAG_PARENTAL_RATING, &body))
        return;
    GVariantBuilder ratings = G_VARIANT_BUILDER_INIT(G_VARIANT_TYPE("a{su}"));
    while (body.size >= 4) {
        g_autofree char *country = text_read_code(&body);
        g_variant_builder_add(&ratings, "{su}", country, (guint32)reader_u8(&body));
    }
    g_variant_dict_insert_value(record, "ratings", g_variant_builder_end(&ratings));
}
