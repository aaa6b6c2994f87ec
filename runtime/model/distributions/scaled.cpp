#include "runtime/model/distributions/delay.h"
#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/sampler.h"

namespace relc::distributions {
namespace {

class Scaled final : public GeneralLaw {
 public:
  Scaled(LawPtr law, double factor, Origin origin)
      : GeneralLaw(std::move(origin)), law_(std::move(law)), factor_(factor), own_(law_->shape()) {}

  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override {
    std::vector<double> own_offsets(offsets.begin(), offsets.end());
    for (double& offset : own_offsets) offset /= factor_;
    auto solved = law_->curve_near(which, snapped_to_corner(own_, base / factor_), own_offsets);
    for (double& value : solved.value) value /= which == Curve::Density ? factor_ : 1;
    return solved;
  }

  Solved<double> moment(double k) const override { return times(law_->moment(k), k); }
  Solved<double> variance() const override { return times(law_->variance(), 2); }
  Solved<double> laplace(double s) const override { return law_->laplace(s * factor_); }
  Solved<std::map<double, double>> early_terms(int count) const override {
    auto terms = law_->early_terms(count);
    for (auto& [power, coefficient] : terms.value) coefficient /= std::pow(factor_, power);
    return terms;
  }
  Sampler sampler() const override {
    const Sampler plain = law_->sampler();
    return {[this, plain](Random& random) { return factor_ * plain.draw(random); }, plain.error};
  }
  AgeingFacts known_ageing() const override { return law_->known_ageing(); }

  Shape shape() const override {
    Shape shape = own_;
    shape.low *= factor_;
    shape.high *= factor_;
    for (densities::Atom& atom : shape.atoms) atom.at *= factor_;
    for (double& corner : shape.corners) corner *= factor_;
    for (densities::Bump& bump : shape.bumps) bump = {bump.at * factor_, bump.width * factor_};
    return shape;
  }

 private:
  Solved<double> times(Solved<double> figure, double power) const {
    figure.value *= std::pow(factor_, power);
    return figure;
  }

  LawPtr law_;
  double factor_;
  Shape own_;
};

}  // namespace

LawPtr scaled(LawPtr law, double factor, Origin origin) {
  return factor == 1 ? law : std::make_shared<Scaled>(std::move(law), factor, std::move(origin));
}

}  // namespace relc::distributions
