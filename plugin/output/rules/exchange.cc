// The formats that other tools read: SARIF 2.1.0 and OpenVEX 0.2.0.
#include <ctime>

#include "base/support/error.h"
#include "base/support/hash.h"
#include "base/support/text.h"
#include "base/support/version.h"
#include "output/rules/check_output.h"
#include "output/rules/path_output.h"

namespace aliasfi {
namespace {

std::string percent_encoded(std::string_view path) {
  std::string encoded;
  for (const unsigned char c : path)
    encoded +=
        std::isalnum(c) || std::string_view("/-._~").find(static_cast<char>(c)) != std::string_view::npos
            ? std::string(1, static_cast<char>(c))
            : fmt::format("%{:02X}", c);
  return encoded;
}

// SARIF reads square brackets in a message as a link.
void write_message(JsonWriter& json, const std::string& message, std::string_view key = "message") {
  std::string escaped;
  for (const char c : message)
    escaped += c == '[' || c == ']' || c == '\\' ? std::string{'\\', c} : std::string(1, c);
  json.key(key).object([&] { json.key("text").text(escaped); });
}

void write_place(JsonWriter& json, const SourcePlace& place) {
  if (place.line == 0) return;
  json.key("physicalLocation").object([&] {
    json.key("artifactLocation").object([&] {
      json.key("uri").text((place.file.starts_with('/') ? "file://" : "") + percent_encoded(place.file));
    });
    json.key("region").object([&] {
      json.key("startLine").count(place.line);
      if (place.column != 0) json.key("startColumn").count(place.column);
    });
  });
}

// A list of one object.
template <class Write>
void one(JsonWriter& json, std::string_view key, Write write) {
  json.key(key).objects(std::array{0}, [&](int) { write(); });
}

void write_function(JsonWriter& json, const std::string& name) {
  one(json, "logicalLocations", [&] {
    json.key("fullyQualifiedName").text(name);
    json.key("kind").text("function");
  });
}

void write_flow(JsonWriter& json, const std::vector<Stop>& path) {
  json.key("locations").objects(IdRange<Id<Stop>>{0, static_cast<uint32_t>(path.size())}, [&](Id<Stop> id) {
    const Stop& stop = path[id.index];
    json.key("location").object([&] {
      write_place(json, parse_location(stop.location));
      write_function(json, stop.title);
      write_message(json, id.index + 1 == path.size()
                              ? stop.title + " is reached"
                              : fmt::format("{} calls {}", stop.title, path[id.index + 1].title));
    });
    json.key("nestingLevel").count(id.index);
  });
}

void write_result(JsonWriter& json, const Finding& finding, bool has_baseline) {
  json.key("ruleId").text(finding.rule);
  json.key("level").text("error");
  write_message(json, finding.message);
  one(json, "locations", [&] {
    write_place(json, parse_location(finding.location));
    write_function(json, finding.caller);
  });
  if (!finding.path.empty())
    one(json, "codeFlows", [&] { one(json, "threadFlows", [&] { write_flow(json, finding.path); }); });
  json.key("partialFingerprints").object([&] {
    json.key("call/v1").text(fmt::format("{} -> {}", finding.caller, finding.callee));
  });
  if (has_baseline) json.key("baselineState").text(finding.is_in_baseline ? "unchanged" : "new");
  json.key("suppressions")
      .objects(std::vector<std::string>(!finding.waived_because.empty(), finding.waived_because),
               [&](const std::string& reason) {
                 json.key("kind").text("external");
                 json.key("justification").text(reason);
               });
  json.key("properties").object([&] {
    json.key("verdict").text(finding.is_through_unknown_code ? "unknown" : "reachable");
  });
}

// SOURCE_DATE_EPOCH makes the document the same for each build of a release.
std::string timestamp() {
  const char* epoch = std::getenv("SOURCE_DATE_EPOCH");
  const std::optional<uint64_t> given = epoch ? parse_count(epoch) : std::nullopt;
  const auto seconds = given ? static_cast<std::time_t>(*given) : std::time(nullptr);
  std::tm time{};
  char text[32] = "";
  if (!gmtime_r(&seconds, &time) || std::strftime(text, sizeof text, "%FT%TZ", &time) == 0)
    throw Error("SOURCE_DATE_EPOCH is no time");
  return text;
}

void write_status(JsonWriter& json, const AdvisoryVerdict& advisory,
                  const std::vector<std::string>& promises) {
  std::vector<std::string> titles;
  titles.reserve(advisory.path.size());
  for (const Stop& stop : advisory.path) titles.push_back(stop.title);
  if (advisory.reach == Reach::Unreachable) {
    json.key("status").text("not_affected");
    json.key("justification").text("vulnerable_code_not_in_execute_path");
    json.key("impact_statement")
        .text(fmt::format("No call can reach the advisory's functions. This assumes that {}.",
                          join(promises, "; ")));
  } else if (advisory.reach == Reach::Unknown) {
    json.key("status").text("under_investigation");
    json.key("status_notes").text("Only a path through unknown code is possible: " + join(titles, " -> "));
  } else {
    json.key("status").text("affected");
    json.key("action_statement").text("Update the component, or remove this path: " + join(titles, " -> "));
  }
}

}  // namespace

std::string check_sarif(const CheckResult& result) {
  JsonWriter json(JsonWriter::kOfAnotherFormat);
  json.key("$schema").text(
      "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json");
  json.key("version").text("2.1.0");
  one(json, "runs", [&] {
    json.key("tool").object([&] {
      json.key("driver").object([&] {
        json.key("name").text("aliasfi");
        json.key("version").text(kVersion);
        json.key("rules").objects(result.findings.rules,
                                  [&](const std::string& rule) { json.key("id").text(rule); });
      });
    });
    one(json, "invocations", [&] {
      json.key("executionSuccessful").flag(true);
      json.key("toolConfigurationNotifications")
          .objects(result.findings.unneeded, [&](const Written& unneeded) {
            write_message(json, unneeded.text);
            one(json, "locations", [&] { write_place(json, parse_location(unneeded.place + ":0")); });
          });
    });
    json.key("results").objects(result.findings.all, [&](const Finding& finding) {
      write_result(json, finding, result.has_baseline);
    });
  });
  return json.finish();
}

std::string check_openvex(const CheckResult& result, const Rules& rules, const std::string& program) {
  if (result.findings.advisories.empty())
    throw Error("OpenVEX needs an advisory; add an [[advisory]] to aliasfi.toml");
  const std::string product =
      rules.product.empty() ? "pkg:generic/" + percent_encoded(base_name(program)) : rules.product;
  const std::string time = timestamp();
  uint64_t identity = mix(Hash()(product), Hash()(time));
  for (const AdvisoryVerdict& advisory : result.findings.advisories)
    identity = mix(identity, Hash()(advisory.id) + static_cast<int>(advisory.reach));
  std::vector<std::string> promises = result.promises;
  for (const std::string& call : result.findings.calls_without_target)
    promises.push_back(fmt::format("the call at {} has no target", call));
  JsonWriter json(JsonWriter::kOfAnotherFormat);
  json.key("@context").text("https://openvex.dev/ns/v0.2.0");
  json.key("@id").text(fmt::format("https://openvex.dev/docs/public/vex-{:016x}", identity));
  json.key("author").text(rules.author.empty() ? "Unknown Author" : rules.author);
  json.key("timestamp").text(time);
  json.key("version").count(1);
  json.key("tooling").text(fmt::format("aliasfi {}", kVersion));
  json.key("statements").objects(result.findings.advisories, [&](const AdvisoryVerdict& advisory) {
    json.key("vulnerability").object([&] { json.key("name").text(advisory.id); });
    one(json, "products", [&] { json.key("@id").text(product); });
    write_status(json, advisory, promises);
  });
  return json.finish();
}

}  // namespace aliasfi
