// The text and the JSON of a Diagnosis.
#pragma once

#include "ask/diagnosis/diagnosis.h"
#include "output/report/json_writer.h"

namespace aliasfi {

std::string diagnosis_text(const PreparedProgram& program, const Diagnosis& diagnosis, uint64_t most_causes);
void write_diagnosis(JsonWriter& json, const PreparedProgram& program, const Diagnosis& diagnosis);

}  // namespace aliasfi
