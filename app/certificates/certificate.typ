// The certificate's pages. Every string arrives worded and rounded in `sys.inputs`, and none is evaluated.
#let data = json(bytes(sys.inputs.certificate))

#let ink = rgb("#1b3a5c")
#let warning = rgb("#a3261c")
#let faint = luma(95)
#let marks = data.marks.join(" · ", default: "")

#set document(
  title: (data.title, data.number, marks).join(" ").trim(),
  author: data.laboratory,
  description: data.subject,
  date: datetime(..data.day),
)
#if sys.inputs.xml != "" {
  pdf.attach(
    "certificate.xml",
    bytes(sys.inputs.xml),
    relationship: "alternative",
    mime-type: "application/xml",
    description: data.attachment,
  )
}

#set text(font: "Libertinus Serif", size: 10pt, lang: data.language, hyphenate: false, ligatures: false)
#set par(spacing: 0.9em, leading: 0.55em)
#set page(
  paper: "a4",
  margin: (x: 20mm, top: 25mm, bottom: 20mm),
  header: context {
    set text(size: 8.5pt, fill: faint)
    let (before, between, after) = data.page
    [#data.title #data.number]
    h(1fr)
    text(fill: warning, weight: "bold", marks)
    h(1fr)
    [#before#counter(page).display()#between#counter(page).final().first()#after]
    v(-5pt)
    line(length: 100%, stroke: 0.4pt + faint)
  },
  // In front, so that no shaded box or plot can cover it.
  foreground: rotate(-52deg, stack(
    spacing: 30pt,
    ..data.marks.map(mark => text(size: 68pt, weight: "bold", fill: warning.transparentize(89%), mark)),
  )),
)
#set heading(numbering: "1")
#show heading: set text(size: 11.5pt, fill: ink)
#show heading: set block(above: 1.7em, below: 0.8em)

// Text that a user may have typed. A word too long for its column may break anywhere.
#let typed(string, longest: 40) = {
  show regex("\\S{" + str(longest) + ",}"): word => word.text.clusters().map(box).join()
  string
}

// Headings and equations, in which a letter on its own is a quantity's symbol.
#let symbols(string) = {
  show regex("\\b[RWTtUkEabcdαδ]\\b|[WE][ᵣ]|[Tt]ₘ|[A-D][₁-₄]|Δ[WT]"): symbol => {
    for letter in symbol.text.clusters() {
      if letter.contains(regex("[A-Za-zαδ]")) { emph(letter) } else { letter }
    }
  }
  string
}

#let fields(pairs) = grid(
  columns: (52mm, 1fr),
  row-gutter: 9pt,
  ..pairs.map(((label, value)) => (text(fill: faint, label), typed(value))).flatten(),
)

#let tabulate(section) = {
  let count = section.headings.len()
  let wordy = section.keys.map(key => key in ("name", "source", "traceability", "digest", "operator", "approved_by"))
  let narrow = section.id == "coefficients"
  set text(size: if count > 8 or section.id == "checks" { 8pt } else { 9pt }, number-width: "tabular")
  set par(leading: 0.45em)
  let cell(key, (value, tail), bold) = {
    set text(weight: "bold") if bold
    set text(fill: warning) if bold and section.id == "checks"
    if key == "digest" { text(font: "DejaVu Sans Mono", size: 8pt, value) } else if narrow and key == "name" {
      symbols(value)
    } else { typed(value, longest: 22) + hide(tail) }
  }
  table(
    columns: if narrow { (35mm, auto, auto) } else if wordy.contains(true) {
      section.keys.zip(wordy).map(((key, wide)) => if wide or key in ("serial", "maker", "model") { 1fr } else { auto })
    } else { (1fr,) * count },
    align: (x, y) => (if section.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: 4.5pt, y: 3.4pt),
    stroke: none,
    fill: (_, y) => if calc.even(y) and y > 0 { luma(245) },
    table.header(
      table.hline(stroke: 0.7pt + ink),
      ..section.headings.map(heading => text(fill: ink, symbols(heading))),
      table.hline(stroke: 0.4pt + ink),
    ),
    ..section.rows.zip(section.bold).map(((row, bold)) => section.keys.zip(row).map(pair => cell(..pair, bold))).flatten(),
    table.hline(stroke: 0.7pt + ink),
  )
}

// A block stays on one page where it takes less than most of one.
#let together(body) = layout(size => {
  block(breakable: measure(body, width: size.width).height > 0.62 * size.height, width: 100%, body)
})

#let panel(plot) = {
  let (width, height) = (69mm, 24mm)
  let at(x, y) = (x * width, (1 - y) * height)
  let rule(from, to, stroke) = place(line(start: from, end: to, stroke: stroke))
  set text(size: 7pt, fill: faint)
  pad(left: 13mm, bottom: 7mm, box(width: width, height: height, {
    let (start, end) = plot.window
    place(dx: start * width, rect(width: (end - start) * width, height: height, fill: ink.lighten(90%)))
    for (x, label) in plot.x-ticks {
      rule(at(x, 0), at(x, 1), 0.2pt + luma(205))
      place(dx: x * width - 10mm, dy: height + 1mm, box(width: 20mm, align(center, label)))
    }
    for (y, label) in plot.y-ticks {
      rule(at(0, y), at(1, y), 0.2pt + luma(205))
      place(dx: -21mm, dy: (1 - y) * height - 2.3pt, box(width: 20mm, align(right, label)))
    }
    for y in plot.limits { rule(at(0, y), at(1, y), (paint: warning, thickness: 0.5pt, dash: "dashed")) }
    if plot.points.len() > 1 {
      let steps = plot.points.map(point => at(..point))
      place(curve(stroke: (paint: ink, thickness: 0.5pt, join: "round"), curve.move(steps.first()), ..steps.map(curve.line)))
    }
    place(rect(width: width, height: height, stroke: 0.4pt + faint))
    place(dy: height + 4mm, box(width: width, align(center, plot.x-label)))
    place(horizon, dx: -11mm, rotate(-90deg, reflow: true, symbols(plot.y-label)))
  }))
}

// The first page
#text(size: 15pt, weight: "bold", fill: ink, typed(data.laboratory))
#v(-3pt)
#text(fill: faint, data.letterhead.map(typed).join(linebreak()))
#v(14mm)
#text(size: 26pt, fill: ink, data.title)
#v(-16pt)
#text(size: 15pt, weight: "bold", data.number)
#v(-5pt)
#text(size: 12pt, data.subject)
#v(7mm)
#text(size: 10.5pt, fields(data.particulars))
#v(5mm)
#if data.notices.len() > 0 {
  block(width: 100%, inset: 9pt, fill: luma(246), stroke: (left: 2pt + ink), data.notices.map(typed).join(parbreak()))
}
#v(1fr)
#block(breakable: false, {
  line(length: 100%, stroke: 0.4pt + faint)
  text(size: 10.5pt, fields(data.authorization))
  v(5mm)
  text(size: 8.5pt, fill: faint, data.terms.join(parbreak()))
})
#pagebreak()

#for section in data.sections {
  v(1.5em, weak: true)
  together({
    heading(section.title)
    for paragraph in section.text { block(sticky: section.rows.len() > 0, typed(paragraph)) }
    for equation in section.equations { pad(left: 8mm, symbols(equation)) }
    if section.rows.len() > 0 { tabulate(section) }
  })
}

#heading(data.plots.title)
#block(sticky: true, data.plots.text)
#for (number, plot) in data.plots.sessions.enumerate(start: 1) {
  block(breakable: false, sticky: number == data.plots.sessions.len(), {
    text(size: 9pt, weight: "bold", plot.title)
    v(-3pt)
    grid(columns: (1fr, 1fr), ..plot.panels.map(panel))
  })
}

#block(breakable: false, width: 100%, above: 1.6em, {
  line(length: 100%, stroke: 0.7pt + ink)
  text(weight: "bold", fill: ink, data.end)
  h(1fr)
  text(size: 8.5pt, fill: faint, data.program)
})
