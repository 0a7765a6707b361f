/* A member of an archive as XML, a piece at a time, through expat. Names lose their prefixes. */
#pragma once

#include "proto/table/source/archive.h"

#include <expat.h>

typedef struct {
    void (*start)(void *context, const char *name, const char **attributes);
    void (*end)(void *context, const char *name); /* may be NULL */
} tv_xml_handlers;

/* Starts zeroed. */
typedef struct {
    XML_Parser parser;
    tv_archive *archive;
    const tv_xml_handlers *handlers;
    void *context;
    tv_bytes chunk;
    tv_bytes text; /* gathered while `gathering`, and cut off at a length no cell of ours needs */
    bool gathering;
    size_t depth, silent; /* bytes since the last element or text */
    const char *fault;    /* a handler may set it, to a static text */
} tv_xml;

bool tv_xml_open(tv_xml *xml, tv_archive *archive, const tv_archive_member *member,
                 const tv_xml_handlers *handlers, void *context, tv_error *error);
/* DATA after a piece, and END after the last. */
tv_flow tv_xml_feed(tv_xml *xml, tv_error *error);
void tv_xml_close(tv_xml *xml);

const char *tv_xml_attribute(const char **attributes, const char *name); /* "" if absent */
