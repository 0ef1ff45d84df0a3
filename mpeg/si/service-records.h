/* A multiplex as the floating values that tv.roda.Channel1 takes. */
#pragma once

#include "mpeg/si/multiplex.h"

/* The arguments of SetServices. */
GVariant *service_records_channel(const Multiplex *multiplex, guint16 chosen);
GVariant *service_records_streams(const Multiplex *multiplex);

/* The topics "services" and "mosaic" of SetInformation. With no PAT, services are the SDT's. */
GVariant *service_records_information(const Multiplex *multiplex);
GVariant *service_records_mosaic(const Multiplex *multiplex, guint16 chosen);
