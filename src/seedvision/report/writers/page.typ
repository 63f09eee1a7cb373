// A4 pages from the plain values of layout.py. They arrive as JSON strings, which typst shows and never evaluates.
#let doc = json(bytes(sys.inputs.document))
#let (ink, muted, rule, wash, accent) = ("ink", "muted", "rule", "wash", "accent").map(name => rgb(doc.at(name)))
#let tone(name) = doc.tones.at(name).map(rgb)
// The font has one weight, so emphasis is a thin outline.
#let heavy(body, fill: ink) = text(fill: fill, stroke: 0.028em + fill, body)
#let small(body) = text(size: 7.5pt, fill: muted, body)

#let side-margin = 18mm
#let whole-table-rows = 12 // A table no longer than this is kept on one page.

#set document(title: doc.subtitle + " · " + doc.title)
#set text(font: doc.family, size: 9pt, fill: ink, lang: doc.lang, region: if doc.lang == "zh" { "CN" })
#set par(leading: 0.62em, spacing: 0.95em)
#set list(indent: 2pt, spacing: 0.85em)
#set page(
  paper: "a4",
  margin: (x: side-margin, top: 22mm, bottom: 20mm),
  header: context if counter(page).get().first() > 1 {
    small(grid(columns: (auto, 1fr), gutter: 2em, doc.title, align(right, doc.running_head)))
  },
  footer: context {
    let (here, total) = (counter(page).get().first(), counter(page).final().first())
    let number = if doc.lang == "zh" [第 #here 页　共 #total 页] else [Page #here of #total]
    small(grid(columns: (1fr, auto), gutter: 2em, doc.footer, number))
  },
)
// Checksums and file names have no space at which to wrap.
#show regex("[!-~]{24,}"): long => long.text.clusters().chunks(8).map(chunk => box(chunk.join())).join()
#show heading.where(level: 1): it => block(
  width: 100%, above: 20pt, below: 9pt, inset: (bottom: 5pt), stroke: (bottom: 0.5pt + rule), sticky: true,
  text(size: 12pt, heavy(it.body, fill: accent)),
)
#show heading.where(level: 2): it => block(above: 13pt, below: 7pt, sticky: true, text(size: 9.5pt, heavy(it.body)))

#let show-cell(cell) = if cell.tone == none { cell.text } else {
  let (fore, back) = tone(cell.tone)
  let words = if cell.tone == "muted" { text(fill: fore, cell.text) } else { heavy(cell.text, fill: fore) }
  box(fill: back, radius: 2pt, inset: (x: 3.5pt), outset: (y: 2.5pt), words)
}
#let caption(it) = block(above: 13pt, below: 6pt, sticky: true, [#heavy(it.label, fill: accent)#h(0.7em)#it.caption])
#let footnotes(it) = for note in it.notes { block(above: 6pt, below: 6pt, small(note)) }

#let headline(it) = block(breakable: false, above: 8pt, below: 8pt, grid(
  columns: (1fr,) * calc.clamp(it.figures.len(), 1, 4), gutter: 6pt, inset: 8pt, stroke: 0.6pt + rule,
  ..it.figures.map(key => stack(
    spacing: 6pt,
    text(size: 8.5pt, key.label),
    pad(y: 2pt, [#text(size: 20pt, heavy(key.number.text, fill: accent))#h(2pt)#text(fill: accent, key.unit)]),
    ..key.details.map(small),
    ..if key.status != none { (pad(top: 3pt, text(size: 8pt, show-cell(key.status))),) },
  )),
))

#let callout(it) = {
  let (fore, back) = tone(it.tone)
  block(width: 100%, above: 8pt, below: 8pt, inset: 9pt, fill: back, stroke: (left: 3pt + fore), {
    block(sticky: true, text(size: 10.5pt, heavy(it.title, fill: fore)))
    if it.lines.len() == 1 { it.lines.first() } else { list(..it.lines) }
  })
}

#let facts(it) = {
  set text(size: 8.5pt)
  set grid.cell(breakable: false)
  let names-longer = it.pairs.map(pair => pair.name.len() - 2 * pair.cell.text.len()).sum(default: 0) > 0
  block(breakable: it.pairs.len() > 30, grid(
    columns: (if names-longer { (5fr, 4fr) } else { (4fr, 5fr) }) * 2,
    inset: (right: 8pt, y: 4.5pt), stroke: (bottom: 0.4pt + rule),
    ..it.pairs.map(pair => (text(fill: muted, pair.name), show-cell(pair.cell))).flatten(),
  ))
}

// If every column fits unwrapped, they share the spare room. Otherwise the short ones take what they need.
#let column-widths(it, indent, room) = {
  let padded = it.columns.enumerate().map(((index, column)) => {
    let head = measure(column.name).width
    let cells = it.rows.map(row => measure(show-cell(row.at(index))).width)
    (calc.max(head, ..cells), calc.max(calc.min(head, calc.max(head * 0.62, 52pt)), ..cells)).map(width => width + indent(index) + 6pt)
  })
  let spare = room - padded.map(array.first).sum()
  if spare >= 0pt { return padded.map(widths => widths.first() + spare / padded.len()) }
  let tight = it.columns.zip(padded).filter(((column, _)) => column.short).map(((_, widths)) => widths.last()).sum(default: 0pt)
  let crowded = it.columns.all(column => column.short) or tight > 0.85 * room
  it.columns.zip(padded).map(((column, widths)) => {
    if crowded { calc.min(widths.last(), 100pt).pt() * 1fr } else if column.short { widths.last() } else { calc.sqrt(widths.last().pt()) * 1fr }
  })
}

#let data-table(it) = {
  // Words that follow figures need room, or the two would read as one column.
  let indent(index) = if index > 0 and index < it.columns.len() and it.columns.at(index - 1).numeric and not it.columns.at(index).numeric { 14pt } else { 5pt }
  let notes = table.cell(colspan: it.columns.len(), align: left, inset: (left: 0pt, top: 6pt, bottom: 0pt), stroke: (top: 0.8pt + ink, bottom: none), footnotes(it))
  // A cell in a last column of no width spans the last row and the notes, so that no page break parts them.
  let tie(rows) = table.cell(rowspan: rows, inset: 0pt, stroke: none)[]
  let last = it.rows.len() - 1
  caption(it)
  set text(size: 8pt)
  set table.cell(breakable: false)
  block(breakable: it.rows.len() > whole-table-rows, above: 6pt, below: 8pt, context table(
    columns: column-widths(it, indent, page.width - 2 * side-margin) + (0pt,),
    align: it.columns.map(column => horizon + if column.numeric { right } else { left }),
    inset: (x, _) => (left: indent(x), right: 5pt, y: 4.5pt),
    fill: (_, y) => if y == 0 { wash },
    stroke: (_, y) => (top: if y == 0 { 0.8pt + ink } else { 0.4pt + rule }, bottom: 0.8pt + ink),
    table.header(..it.columns.map(column => heavy(column.name)), tie(1)),
    ..it.rows.enumerate().map(((y, row)) => (..row.map(show-cell), tie(if y == last and it.notes.len() > 0 { 2 } else { 1 }))).flatten(),
    ..if it.notes.len() > 0 { (notes,) },
  ))
}

#let drawing(it) = {
  caption(it)
  for (index, panel) in it.panels.enumerate() {
    // A legend stays with the first panel, and the notes with the last.
    let sticky = if index + 1 == it.panels.len() { it.notes.len() > 0 } else { index == 0 }
    block(above: 0pt, below: 0pt, sticky: sticky, image(bytes(panel), format: "svg", width: 100%, alt: it.caption))
  }
  footnotes(it)
}

#let signatures(it) = block(breakable: false, above: 24pt, grid(
  columns: (1fr,) * it.roles.len(), gutter: 22pt,
  ..it.roles.map(role => stack(
    spacing: 22pt,
    heavy(role),
    ..it.fields.map(field => block(width: 100%, inset: (bottom: 3pt), stroke: (bottom: 0.5pt + ink), small(field))),
  )),
))

#block(width: 100%, below: 12pt, inset: (bottom: 9pt), stroke: (bottom: 2pt + accent), stack(
  spacing: 10pt,
  text(size: 19pt, heavy(doc.title, fill: accent)),
  text(size: 11pt, fill: muted, doc.subtitle),
))

#let writers = (
  heading: it => heading(level: it.level, if it.number == "" { it.text } else [#it.number#h(0.8em)#it.text]),
  paragraph: it => par(it.text),
  notes: it => list(..it.lines),
  headline: headline,
  callout: callout,
  facts: facts,
  table: data-table,
  figure: drawing,
  signatures: signatures,
)
#let write(blocks) = for it in blocks { writers.at(it.kind)(it) }

// Signatures alone on a page could be attached to any report, so the short blocks before them come along.
#let signed = doc.blocks.len()
#if doc.blocks.at(-1, default: (kind: none)).kind == "signatures" {
  signed -= 1
  for it in doc.blocks.slice(calc.max(signed - 4, 0), signed).rev() {
    let lines = it.at("rows", default: it.at("pairs", default: ()))
    if it.kind not in ("heading", "facts", "table") or lines.len() > whole-table-rows { break }
    signed -= 1
    if it.kind == "heading" { break }
  }
}
#write(doc.blocks.slice(0, signed))
#if signed < doc.blocks.len() { block(width: 100%, above: 20pt, breakable: false, write(doc.blocks.slice(signed))) }
