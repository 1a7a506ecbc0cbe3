"""Names for the type numbers on the cards that importers write. `card_table` has their fields."""

GE_NOT_JOINED, GE_NO_GROUND, GE_JOINED = -1, 0, 1  # whether wires that end at z = 0 are earthed
GN_REFLECTION, GN_PERFECT, GN_SOMMERFELD, GN_MININEC = 0, 1, 2, 3
EX_VOLTAGE, EX_CURRENT = 0, 6
LD_SERIES, LD_PARALLEL, LD_SERIES_PER_METRE, LD_IMPEDANCE, LD_CONDUCTIVITY = 0, 1, 2, 4, 5
LQ_SERIES, LQ_PARALLEL, LQ_TRAP, LQ_IMPEDANCE = 0, 1, 2, 3  # ZS and ZP have the same types
RP_FAR_FIELD, RP_LINEAR_CLIFF, RP_CIRCULAR_CLIFF = 0, 2, 3
RP_GAINS = 1000  # the XNDA field that asks for vertical, horizontal and total power gain
