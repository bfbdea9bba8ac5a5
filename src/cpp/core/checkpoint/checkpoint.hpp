#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/analyzer.hpp"

namespace gearkin {

// A checkpoint is an analyzer's rig and state as bytes, the same on every platform:
//   8 bytes  "GEARKIN\n"
//   4 bytes  the format, little-endian like all that follows
//   8 bytes  the length of the whole
//   ...      sections: the length of a tag (1 byte), the tag, the size in bytes (8 bytes), and 64-bit words
//   4 bytes  the CRC-32 of all before it
// Sections are durable: they hold what was measured and where the stream stands, and every later version
// reads them. To rename or drop one, or to change what it means, is a new format with a migration.
inline constexpr std::uint32_t kCheckpointFormat = 2;

// The exception is state that is in flight, such as how far a check has got. It is read only by the engine
// that wrote it. Raise this number whenever that state changes its meaning.
inline constexpr std::uint64_t kEngine = 1;

// It takes a copy, since `visit` serves loading too and so cannot be const.
std::vector<std::uint8_t> save_checkpoint(Analyzer analyzer);

// Throws CheckpointError unless the bytes are one whole, undamaged checkpoint, taken with the rig `expected`
// if that is given.
Analyzer load_checkpoint(std::span<const std::uint8_t> bytes, const Rig* expected = nullptr);

}  // namespace gearkin
