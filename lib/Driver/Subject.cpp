#include "Driver/Subject.h"

#include "Driver/Unstable.h"
#include "Rewrite/Search.h"

namespace reknit {

Subject::Subject(Machine machine) : machine(std::make_shared<Machine>(std::move(machine))) {}

Subject::Subject(Model source) {
  if (source.rewriting) {
    model = std::make_shared<Model>(std::move(source));
    view = std::make_shared<rewrite::View>(*model);
    machine = {view, &view->machine};
  } else if (!source.unstableParts.empty()) {
    opening = std::make_shared<incremental::Opening>(std::move(source));
    machine = {opening, &opening->machine};
  } else {
    machine = std::make_shared<Machine>(lower(source));
  }
}

Report check(const Subject &subject, const Budget &budget, const CheckOptions &options) {
  if (subject.isPlain())
    return check(*subject.machine, budget, options);
  if (options.engine > EngineKind::Explicit)
    throw Fault(Code::Unsupported,
                subject.view ? subject.model->rewriting->loc
                             : subject.machine->commands[subject.opening->parts[0].starter].loc,
                "only the explicit engine takes this; leave out `--engine`");
  if (subject.opening)
    return checkUnstable(*subject.opening, budget, options.degrades, nullptr);
  // The second look of `--degrade` has formulas that the view's own Machine lacks.
  GraphSource source{"rewriting", false, [&](const Machine &machine, const ExploreOptions &wishes) {
                       return rewrite::search(*subject.model, *subject.view, machine, wishes,
                                              budget);
                     }};
  CheckOptions own = options;
  own.source = &source;
  return check(*subject.machine, budget, own);
}

} // namespace reknit
