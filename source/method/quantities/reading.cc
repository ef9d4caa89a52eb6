#include <excmg/base/archive.h>
#include <excmg/method/quantities/reading.h>

namespace excmg
{
  void exchange_with(Archive &archive, Reading &reading)
  {
    auto &[value, smooth_value, noise, by_interpolation, field, obstacle,
           ramp_width, sensitivity, extent, of_jumps, doubt, operands, time] =
      reading;
    archive(value, smooth_value, noise, by_interpolation, field.of_u.rms,
            field.of_u.max, field.of_fourth_order.rms,
            field.of_fourth_order.max, ramp_width, sensitivity, extent,
            of_jumps, doubt, operands, time);
    if (archive.count(obstacle ? 1 : 0) > 0)
      {
        auto &[reason, cure, is_lasting] =
          obstacle ? *obstacle : obstacle.emplace();
        archive(reason, cure, is_lasting);
      }
  }
} // namespace excmg
