#let report = json("report.json")
#let (grey, amber) = (luma(90), rgb("#de8f05"))
#let most-unbroken-rows = 20

#set document(title: report.title, date: none)
#set text(font: report.fonts, size: 10.5pt, lang: "en", hyphenate: false, ligatures: false, cjk-latin-spacing: none)
#set par(spacing: 0.95em, leading: 0.58em)
#set page(paper: "a4", margin: (x: 22mm, top: 20mm, bottom: 22mm), footer: context {
  set text(8.5pt, grey)
  grid(columns: (1fr, auto), gutter: 1em, report.title, counter(page).display("1 of 1", both: true))
})
#set heading(numbering: "1.")
#show heading: set text(13pt)
#show heading: set block(above: 1.4em, below: 0.8em)
#set figure.caption(separator: [. ])
#show figure: set block(above: 1.6em, below: 1.6em)
#set figure(gap: 0.8em)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: it => block(sticky: it.kind == table, width: 100%, align(left, text(9.5pt)[
  #strong[#it.supplement #context it.counter.display(it.numbering).] #it.body
]))

// A word that is wider than its cell may break anywhere.
#let fitted(cell, column) = if cell.len() < 16 { cell } else {
  show regex("\S{16,}"): it => context {
    if measure(it.text.clusters().map(box).join()).width > (column.width_pt - column.indent_pt) * 1pt {
      it.text.clusters().map(box).join()
    } else { it }
  }
  cell
}

#let ruled(part) = {
  set text(part.size_pt * 1pt)
  set par(leading: 0.45em)
  table(
    columns: part.columns.map(column => (column.width_pt + 2 * report.padding_pt) * 1pt),
    align: (x, y) => (if part.columns.at(x).numeric { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x, _) => (x: report.padding_pt * 1pt, left: (report.padding_pt + part.columns.at(x).indent_pt) * 1pt, y: 3pt),
    stroke: none,
    table.header(
      table.hline(stroke: 0.8pt),
      ..part.columns.map(column => fitted(column.heading, column)),
      table.hline(stroke: 0.4pt),
    ),
    ..part.rows.map(row => row.zip(part.columns).map(pair => table.cell(breakable: false, fitted(..pair)))).flatten(),
    table.hline(stroke: 0.8pt),
  )
}

#block(below: 1.2em, text(18pt, strong(report.title)))
#if report.notice != "" { block(fill: rgb("#fff3cd"), inset: 7pt, width: 100%, strong(report.notice)) }

#for item in report.items {
  if item.kind == "heading" {
    heading(item.text)
  } else if item.kind == "figure" {
    figure(image("figures/" + item.name + ".pdf", width: item.width_in * 1in, alt: item.text), caption: item.text)
  } else if item.kind == "table" {
    let long = item.grids.map(part => part.rows.len()).sum(default: 0) > most-unbroken-rows
    // A long table starts only where several of its rows fit.
    if long { block(breakable: false, height: 13em, below: 0pt) + v(-14em) }
    show figure: set block(breakable: long)
    figure(item.grids.map(ruled).join(), kind: table, caption: item.text)
  } else if item.kind == "finding" {
    block(stroke: (left: 2pt + amber), inset: (left: 8pt, y: 2pt), breakable: false)[#strong(item.lead) #item.text]
  } else if item.kind == "reference" {
    par(hanging-indent: 1.5em, item.text)
  } else {
    par(item.text)
  }
}
