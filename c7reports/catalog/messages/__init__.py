"""The SWIFT messages that travel beside the reports. Where two forms share a number, the narrower comes first."""

from c7reports.catalog.messages import (
    clearing_house,
    contract_notes,
    depository,
    instructions,
    penalties,
    processing_commands,
)

MESSAGES = (
    *clearing_house.MESSAGES,
    *instructions.MESSAGES,
    *contract_notes.MESSAGES,
    *depository.MESSAGES,
    penalties.PENA,
    processing_commands.MT530,
)
