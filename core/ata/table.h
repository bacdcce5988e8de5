/* The command table: the rows of all feature sets, indexed by opcode. */
#ifndef ATA_TABLE_H
#define ATA_TABLE_H

#include "ata/task.h"

#define ATA_OPCODES 256

struct table_entry {
    const struct ata_row *row;
    const struct feature_set *set;
    unsigned refusing; /* the conditions in which this drive aborts the command */
};

struct table {
    struct table_entry *entries;
    uint16_t first[ATA_OPCODES + 1]; /* an opcode's entries end where the next one's begin */
};

bool table_build(struct table *table, const struct feature_set *const *sets);
void table_destroy(struct table *table);

/* Applies a family's exceptions to the locked and frozen columns. Refuses an unknown name. */
int table_amend(struct table *table, const struct profile_security *security,
                struct platter_error *error);

/* The row for a command sent after `previous`, among those with one of the features; or NULL. */
const struct table_entry *table_find(const struct table *table, const struct features *features,
                                     const struct platter_ata_input *in,
                                     const struct ata_row *previous);

/* Whether any row with one of the features has this opcode, whatever its subcommand. */
bool table_has_opcode(const struct table *table, const struct features *features, uint8_t opcode);

/* Whether the opcode is a data command's. The table never changes, so this needs no lock. */
static inline bool table_moves_sectors(const struct table *table, uint8_t opcode)
{
    return table->first[opcode] < table->first[opcode + 1] &&
           (table->entries[table->first[opcode]].row->flags & ATA_SECTORS);
}

#endif
