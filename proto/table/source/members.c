#include "proto/table/source/members.h"

#include "proto/base/format.h"
#include "proto/text/span.h"

#include <string.h>

enum { LISTED_MAX = 3, WORD_SIZE = 16 };

static const char *last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* 0 for what an archiver or a vendor adds; more for a likelier name. */
static unsigned rate(const tv_archive_member *member) {
    const char *name = last_part(member->name), *point = strrchr(name, '.');
    char ending[WORD_SIZE], stem[WORD_SIZE];
    tv_span_fold(tv_span_of(point ? point + 1 : ""), ending, sizeof ending);
    tv_span_fold((tv_span){name, strcspn(name, ".")}, stem, sizeof stem);
    if (name[0] == '.' || strstr(member->name, "__MACOSX/") ||
        tv_word_in(ending, "pdf htm html md xml png jpg checksum sha256 md5") ||
        tv_word_in(stem, "readme license licence manifest metadata condition symbology"))
        return 0;
    return 1 + tv_word_in(ending, "csv tsv json jsonl ndjson xlsx gz zst xz bz2");
}

static void list(const tv_archive *archive, unsigned least, const tv_archive_member *except,
                 tv_bytes *out) {
    size_t count, listed = 0;
    const tv_archive_member *members = tv_archive_members(archive, &count);
    for (const tv_archive_member *at = members; at < members + count; at++)
        if (at != except && rate(at) >= least && listed++ < LISTED_MAX)
            tv_put_format(out, "%s%s", listed > 1 ? ", " : "",
                          tv_span_excerpt(tv_span_of(at->name)).text);
    if (listed > LISTED_MAX)
        tv_put_format(out, " and %zu more", listed - LISTED_MAX);
}

static const tv_archive_member *find(const tv_archive *archive, const char *wanted) {
    size_t count;
    const tv_archive_member *members = tv_archive_members(archive, &count), *best = NULL;
    for (size_t i = 0; i < count; i++) {
        if (wanted && (strcmp(members[i].name, wanted) == 0 ||
                       strcmp(last_part(members[i].name), wanted) == 0))
            return &members[i];
        if (rate(&members[i]) > (best ? rate(best) : 0))
            best = &members[i];
    }
    return wanted && count > 1 ? NULL : best;
}

const tv_archive_member *tv_choose_member(const tv_archive *archive, const char *wanted,
                                          tv_packing *said, tv_error *error) {
    size_t count;
    tv_archive_members(archive, &count);
    if (tv_archive_find(archive, "xl/workbook.bin") || tv_archive_find(archive, "content.xml")) {
        tv_error_set(error, TV_ERR_INVALID,
                     "this is an .xlsb or .ods workbook: save it as .xlsx or CSV");
        return NULL;
    }
    const tv_archive_member *member = find(archive, wanted);
    tv_bytes others = {0};
    if (count)
        list(archive, member ? rate(member) : 0, member, &others);
    const int size = (int)others.size;
    const char *names = others.data ? (const char *)others.data : "";
    if (!member)
        tv_error_set(error, TV_ERR_NOT_FOUND, "%s%.*s",
                     size ? "name one of the archive's files with --table: "
                          : "the archive is empty",
                     size, names);
    else if (size && !wanted && !said->warning.size)
        tv_put_format(&said->warning,
                      "the archive's other files are not read (%.*s): name one with --table", size,
                      names);
    if (member) {
        /* The name may be meant for a sheet or a list inside an archive's only file. */
        said->chosen |=
            wanted && (count > 1 || strcmp(last_part(member->name), last_part(wanted)) == 0);
        tv_put_format(&said->account, "\"%s\" from ",
                      tv_span_excerpt(tv_span_of(member->name)).text);
    }
    tv_bytes_free(&others);
    return member;
}
