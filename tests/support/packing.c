#include "tests/support/packing.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>

static la_ssize_t append(struct archive *archive, void *out, const void *bytes, size_t size)
{
    (void)archive;
    rec_append(out, bytes, size);
    return (la_ssize_t)size;
}

static void pack(struct archive *archive, const zip_member *members, rec_buffer *out)
{
    archive_write_set_bytes_per_block(archive, 0);
    archive_write_open(archive, out, NULL, append, NULL);
    for (; members->name != NULL; members++) {
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, members->name);
        archive_entry_set_filetype(entry, AE_IFREG);
        archive_entry_set_size(entry, (la_int64_t)members->content.size);
        archive_write_header(archive, entry);
        archive_write_data(archive, members->content.at, members->content.size);
        archive_entry_free(entry);
    }
    archive_write_free(archive);
}

void pack_zip(const zip_member *members, rec_buffer *out)
{
    struct archive *archive = archive_write_new();
    archive_write_set_format_zip(archive);
    pack(archive, members, out);
}

void pack_compress(rec_span content, rec_buffer *out)
{
    struct archive *archive = archive_write_new();
    archive_write_set_format_raw(archive);
    archive_write_add_filter_compress(archive);
    pack(archive, (zip_member[]){{"file", content}, {0}}, out);
}

void pack_workbook(rec_span points, rec_span shared_strings, const char *properties,
                   rec_buffer *out)
{
    static const char relations[] =
        "<Relationships><Relationship Id='rId7' Target='/xl/worksheets/sheet1.xml'/>"
        "<Relationship Id='rId2' Target='worksheets/sheet2.xml'/></Relationships>";
    static const char styles[] =
        "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[$-407]dd\\.mm\\.yyyy'/>"
        "<numFmt numFmtId='165' formatCode='0.000&quot; yd&quot;;[Red]\\-0.000'/></numFmts>"
        "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf numFmtId='165'/>"
        "<xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='21'/></cellXfs></styleSheet>";
    static const char cover[] = "<worksheet><sheetData><row><c t='inlineStr'><is><t>Survey</t></is>"
                                "</c></row></sheetData></worksheet>";
    char workbook[320];
    snprintf(workbook, sizeof workbook,
             "<workbook xmlns:r='r'><workbookPr %s/><sheets><sheet name='Cover' r:id='rId2'/>"
             "<sheet name='Points' r:id='rId7'/></sheets></workbook>",
             properties);
    pack_zip((zip_member[]){{"xl/worksheets/sheet1.xml", points},
                            {"xl/worksheets/sheet2.xml", rec_span_of(cover)},
                            {"xl/sharedStrings.xml", shared_strings},
                            {"xl/styles.xml", rec_span_of(styles)},
                            {"xl/workbook.xml", rec_span_of(workbook)},
                            {"xl/_rels/workbook.xml.rels", rec_span_of(relations)},
                            {0}},
             out);
}
