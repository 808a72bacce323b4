#include "output/report/json_writer.h"

#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

#include "base/support/text.h"

namespace aliasfi {

struct JsonWriter::State {
  rapidjson::StringBuffer buffer;
  rapidjson::Writer<rapidjson::StringBuffer> writer{buffer};
};

JsonWriter::JsonWriter(Foreign) : state_(std::make_unique<State>()) {
  state_->writer.SetMaxDecimalPlaces(4);
  open_object();
}

JsonWriter::JsonWriter() : JsonWriter(kOfAnotherFormat) {
  key("format").text("aliasfi");
  key("version").count(kJsonVersion);
}

JsonWriter::~JsonWriter() = default;

std::string JsonWriter::finish() {
  close_object();
  return fmt::format("{}\n", std::string_view(state_->buffer.GetString(), state_->buffer.GetSize()));
}

JsonWriter& JsonWriter::key(std::string_view name) {
  text(name);
  return *this;
}

void JsonWriter::text(std::string_view value) {
  const std::string valid = valid_utf8(value);
  state_->writer.String(valid.data(), valid.size());
}

void JsonWriter::texts(const std::vector<std::string>& values) {
  open_array();
  for (const std::string& value : values) text(value);
  close_array();
}

void JsonWriter::flag(bool value) { state_->writer.Bool(value); }
void JsonWriter::count(uint64_t value) { state_->writer.Uint64(value); }
void JsonWriter::number(double value) { state_->writer.Double(value); }
void JsonWriter::open_array() { state_->writer.StartArray(); }
void JsonWriter::close_array() { state_->writer.EndArray(); }
void JsonWriter::open_object() { state_->writer.StartObject(); }
void JsonWriter::close_object() { state_->writer.EndObject(); }

}  // namespace aliasfi
