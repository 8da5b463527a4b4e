format: 2
name: metered-splitter
description: A tank from which a pump draws a fixed flow, whatever the inflow meter says
model: nitrification
tick: 15 min
start: steady
signals:
  inflow: {value: 2400 m3/d, unit: m3/d}
influents:
  feed: {label: Feed, to: tank, flow: inflow, concentrations: {S_NH: 10}}
units:
  tank:
    {label: Tank, type: tank, volume: 100 m3, reactions: false, to: effluent, branches: {waste: {flow: 100 m3/d}}}
  effluent: {type: outlet}
sensors:
  q: {measures: feed.flow, unit: m3/d, range: [-500, 5000], drives: inflow}
tracking: {members: 0, doubt: false}
