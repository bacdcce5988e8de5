embed = find_program('embed.sh')
core_sources += files('error.c', 'partner.c', 'transfer.c')
