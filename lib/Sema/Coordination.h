// What the text of a coordinator says, until it becomes rules.
#pragma once

#include "Model/Model.h"

namespace reknit::sema {

struct Coordinator {
  /// One `allow`. A subsystem that it does not name may be in any configuration.
  struct Line {
    std::map<SubsystemId, std::vector<ConfigurationId>> cells;
    ExprId guard;
    Loc loc;
  };

  struct Request {
    ConfigurationId target;
    bool isCritical;
    /// Variables.
    ExprId isPending;
    ExprId isGranted;
    ExprId isRejected;
  };

  ElementId element;
  RuleId answer;
  /// Variables.
  ExprId messages;
  ExprId hasFailed;
  std::vector<Line> lines;
  std::vector<Request> requests;
};

} // namespace reknit::sema
