if get_option('programs')
  units = ['caller', 'escort', 'lines', 'options', 'watchdog']
  unit_deps = [program_dep]
endif
