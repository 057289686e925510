// Lays out what pdf.py sends.
#let data = json(bytes(sys.inputs.data))
#let (ink, blue, grey) = (rgb("#1c2733"), rgb("#0f559a"), rgb("#566270"))
#let (pale, hairline) = (rgb("#f2f5f8"), 0.5pt + rgb("#d5dae0"))
#let small(body) = text(size: 9pt, fill: grey, body)

#set document(title: data.title)
#set text(font: "Libertinus Serif", size: 11pt, fill: ink, ligatures: false, hyphenate: false)
#set par(leading: 0.6em, spacing: 0.9em)
#set page(paper: "a4", margin: (x: 2cm, top: 1.9cm, bottom: 2.1cm), footer: context text(size: 8pt, fill: grey, grid(
  columns: (1fr, auto),
  gutter: 1em,
  if data.demo != none { data.demo } else { data.title },
  counter(page).display("1 / 1", both: true),
)))
#show heading.where(level: 1): set text(size: 16pt, fill: blue)
#show heading.where(level: 1): set block(above: 1.5em, below: 0.7em)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.6em)

#let picture(svg, ..options) = image(bytes(svg), format: "svg", ..options)

#let cell(content) = {
  let (first, ..rest) = content.split("\n")
  first
  for line in rest { linebreak() + text(size: 8.5pt, fill: grey, line) }
}

// `wide` is the column that takes the spare width; without it all but the first share it.
#let sheet(it, wide: none) = {
  set text(size: 9.5pt, number-width: "tabular")
  let places = range(it.headers.len())
  let width(place) = if wide == none {
    if place == 0 { 4.4cm } else { 1fr }
  } else if place == wide { 1fr } else { auto }
  table(
    columns: places.map(width),
    align: places.map(place => if place >= it.numbers_from { right } else { left }),
    stroke: (bottom: hairline, rest: none),
    inset: (x: 6pt, y: 4.2pt),
    fill: (_, row) => if row == 0 { pale },
    table.header(..it.headers.map(strong)),
    ..it.rows.flatten().map(content => table.cell(breakable: content.len() > 500, cell(content))),
  )
}

#let legend(it) = {
  set text(size: 9pt)
  set par(spacing: 0.7em)
  let entry(sample, label) = box(box(sample, baseline: 1.5pt) + h(3pt) + label) + h(7pt) + [ ]
  let swatch(colour) = rect(width: 11pt, height: 8.5pt, fill: rgb(colour).lighten(38%), stroke: hairline)
  par(for own in it.symbols { entry(picture(own.svg, width: 9pt), own.label) } + small(it.note))
  par(strong(it.shadeTitle) + h(7pt) + for (label, colour) in it.shades { entry(swatch(colour), label) })
}

// The map shrinks if the room that is left on the page is too low for it.
#let plate(it) = layout(room => {
  let key = pad(x: 6pt, bottom: 4pt, legend(it))
  let spare = room.height - measure(key, width: room.width - 8pt).height - 16pt
  block(stroke: hairline, radius: 3pt, inset: 4pt, width: 100%, breakable: false, stack(
    spacing: 4pt,
    picture(it.svg, width: 100%, height: calc.min(it.height * 1pt, spare), fit: "contain"),
    key,
  ))
})

// A first page, which the map fills.
#let cover(it, title) = [
  #text(size: 24pt, weight: "bold", fill: blue, title)
  #v(-1.1em)
  #text(fill: grey)[#if it.name != title [#it.name · ]#data.date]
  #v(0.3em)
  #text(size: 16pt, weight: "bold", it.decision)
  #v(-0.5em)
  #for paragraph in it.summary { par(paragraph) }
  #if it.remark != none { par(emph(it.remark)) }
  #v(0.2em)
  #grid(
    columns: (1fr,) * it.cards.len(),
    gutter: 6pt,
    fill: pale,
    inset: 8pt,
    ..it.cards.map(((label, figure, note)) => stack(
      spacing: 7pt,
      small(label),
      text(size: 19pt, weight: "bold", figure),
      small(note),
    )),
  )
  #if it.map != none {
    block(height: 1fr, plate(it.map))
    pagebreak()
  }
]

#if data.name != none [
  #cover(data, data.title)

  #if data.notes != () [
    = Notes
    #for (name, note) in data.notes { par[#strong[#name.] #note] }
  ]

  #if data.savings.rows != () [
    = #data.savings.title
    #sheet(data.savings, wide: 0)
  ]

  #if data.comparison != none {
    let it = data.comparison
    [= The options compared]
    if it.basis != none { par(it.basis) }
    for part in it.figures { block(breakable: false, sheet(part)) }
    if it.settings != () { [== Settings that differ] }
    for part in it.settings { sheet(part) }
    if it.map != none {
      block(breakable: false, above: 1.6em, {
        heading(level: 2, it.heading)
        par(it.zones)
        plate(it.map)
      })
    }
    if it.map != none and it.changed.rows != () { block(breakable: false, sheet(it.changed, wide: 0)) }
  }

  #if data.curve != none {
    block(breakable: false, above: 2em)[
      = How many lockers are enough?
      #data.curve.text

      #if data.curve.svg != none {
        v(0.3em)
        text(size: 9.5pt, strong(data.curve.title))
        v(-0.6em)
        picture(data.curve.svg, width: 100%)
      }
      #small(data.curve.note)
    ]
  }

  #if data.order.rows != () [
    = #data.order.title
    #block(sticky: true)[
      Each step is the one that gains most at that time. A site's own figure is for the finished
      network. Figures are rounded, so the total can differ a little from the summary's.
    ]
    #sheet(data.order, wide: 2)
  ]
  #if data.sizes.rows != () [
    == #data.sizes.title
    #block(sticky: true)[In parcels a week. The net saving is on delivery, less the fixed cost.]
    #sheet(data.sizes, wide: 0)
  ]
  #if data.kept.rows != () [
    #heading(level: if data.order.rows == () { 1 } else { 2 })[Existing sites that are affected most]
    #sheet(data.kept, wide: 0)
  ]
  #if data.comparison != none and data.comparison.apart != () {
    let it = data.comparison
    [== Sites that differ between the options]
    for part in it.apart { sheet(part, wide: if part.headers.join().len() < 50 { 0 }) }
    if it.more != none { small(it.more) }
  }

  #if data.effects != () [
    = Further effects
    #for paragraph in data.effects { par(paragraph) }
  ]
  #if data.districts.rows != () [
    #heading(level: if data.effects == () { 1 } else { 2 }, data.districts.title)
    #sheet(data.districts, wide: 0)
  ]

  = Assumptions
  #block(sticky: true)[
    All figures are estimates from a model of how customers choose. For “#data.name” it assumes:
  ]
  #list(..data.assumptions)
  #sheet(data.settings, wide: 1)

  == How far each plan is proven
  #for (name, proof) in data.proofs { par[#strong[#name.] #proof] }
]

#if data.pricing != none {
  pagebreak(weak: true)
  cover(data.pricing, if data.name == none { data.title } else { data.pricing.name })
  for it in data.pricing.sections {
    block(breakable: it.grid.rows.len() > 12, above: 1.6em, {
      heading(it.title)
      if it.text != "" { block(sticky: true, it.text) }
      sheet(it.grid, wide: if it.grid.headers.len() == 2 { 1 } else { 0 })
    })
  }
}
#if data.lacking { par(small[A question mark in a name stands for a letter that no font here had.]) }
