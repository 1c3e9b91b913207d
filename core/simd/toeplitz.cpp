#include "core/simd/toeplitz.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/toeplitz.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qibem::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void toeplitz_form(ConstMatrixView a, ConstMatrixView table, Index zero, ConstMatrixView b,
                   MatrixView out) {
  const hn::CappedTag<double, 8> d;
  constexpr Index lanes = hn::MaxLanes(d);
  for (Index l = a.cols; l-- > 0;) {
    for (Index i = 0; i < out.rows; i += lanes) {
      for (Index j = 0; j < out.cols; ++j) {
        auto sum = hn::Zero(d);
        for (Index k = a.cols - l; k-- > 0;) {
          sum = hn::MulAdd(hn::LoadU(d, &a(i, k)),
                           hn::LoadU(d, &table(zero + i - j, pair_index(k, l))), sum);
        }
        hn::StoreU(hn::MulAdd(sum, hn::Set(d, b(j, l)), hn::LoadU(d, &out(i, j))), d, &out(i, j));
      }
    }
  }
}

}  // namespace qibem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qibem {

HWY_EXPORT(toeplitz_form);

void add_toeplitz_form(ConstMatrixView a, ConstMatrixView table, Index zero, ConstMatrixView b,
                       MatrixView out) {
  HWY_DYNAMIC_DISPATCH(toeplitz_form)(a, table, zero, b, out);
}

}  // namespace qibem
#endif
