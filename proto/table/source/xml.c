#include "proto/table/source/xml.h"

#include <string.h>

/* A small piece bounds what its rows can expand to before they are taken. expat holds a whole tag
 * and every open one, so those are bounded too. */
enum { PIECE_SIZE = 1 << 14, TEXT_MAX = 1024, TAG_MAX = 1 << 18, DEPTH_MAX = 64 };

static const char *local(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static void on_start(void *context, const char *name, const char **attributes) {
    tv_xml *xml = context;
    xml->silent = 0;
    if (++xml->depth > DEPTH_MAX)
        xml->fault = "its elements nest too deeply";
    xml->handlers->start(xml->context, local(name), attributes);
}

static void on_end(void *context, const char *name) {
    tv_xml *xml = context;
    xml->depth--;
    if (xml->handlers->end)
        xml->handlers->end(xml->context, local(name));
}

static void on_text(void *context, const char *text, int size) {
    tv_xml *xml = context;
    xml->silent = 0;
    const size_t room = xml->text.size < TEXT_MAX ? TEXT_MAX - xml->text.size : 0;
    if (xml->gathering)
        tv_put_raw(&xml->text, text, (size_t)size < room ? (size_t)size : room);
}

/* Entities could expand without bound, and no workbook declares any. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset) {
    tv_xml *xml = context;
    (void)name, (void)system, (void)public, (void)has_subset;
    xml->fault = "it has a document type";
    XML_StopParser(xml->parser, XML_FALSE);
}

bool tv_xml_open(tv_xml *xml, tv_archive *archive, const tv_archive_member *member,
                 const tv_xml_handlers *handlers, void *context, tv_error *error) {
    tv_xml_close(xml);
    *xml = (tv_xml){XML_ParserCreate(NULL), archive, handlers, .context = context};
    if (!xml->parser)
        return TV_FAIL_MEMORY(error);
    XML_SetUserData(xml->parser, xml);
    XML_SetElementHandler(xml->parser, on_start, on_end);
    XML_SetCharacterDataHandler(xml->parser, on_text);
    XML_SetStartDoctypeDeclHandler(xml->parser, on_doctype);
    return tv_archive_enter(archive, member, error);
}

tv_flow tv_xml_feed(tv_xml *xml, tv_error *error) {
    tv_bytes_clear(&xml->chunk);
    const tv_flow flow = tv_archive_read(xml->archive, &xml->chunk, PIECE_SIZE, error);
    if (flow == TV_FLOW_FAILED)
        return flow;
    xml->silent += xml->chunk.size;
    const bool parsed = XML_Parse(xml->parser, (const char *)xml->chunk.data, (int)xml->chunk.size,
                                  flow == TV_FLOW_END) == XML_STATUS_OK;
    if (xml->text.failed)
        return tv_flow_out_of_memory(error);
    if (xml->silent > TAG_MAX)
        xml->fault = "a tag is too long";
    if (parsed && !xml->fault)
        return flow;
    tv_error_set(error, TV_ERR_CORRUPT,
                 "the workbook is damaged (%s): download it again, or save it as CSV",
                 xml->fault ? xml->fault : XML_ErrorString(XML_GetErrorCode(xml->parser)));
    return TV_FLOW_FAILED;
}

void tv_xml_close(tv_xml *xml) {
    XML_ParserFree(xml->parser);
    tv_bytes_free(&xml->chunk);
    tv_bytes_free(&xml->text);
    *xml = (tv_xml){0};
}

const char *tv_xml_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (strcmp(local(attributes[0]), name) == 0)
            return attributes[1];
    return "";
}
