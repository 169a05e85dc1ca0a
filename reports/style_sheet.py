"""How a report looks on the screen and on paper."""

# Every rule is scoped, so that a notebook that shows a report keeps its own looks.
CSS = """
.plumbline { font: 15px/1.45 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em;
             color: #222; background: #fff }
.plumbline h1 { font-size: 1.6em }
.plumbline h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #ccc }
.plumbline h3 { font-size: 1em; margin-bottom: .3em }
.plumbline p, .plumbline .facts td, .plumbline td.prose { overflow-wrap: anywhere }
.plumbline table { border-collapse: collapse; font-variant-numeric: tabular-nums }
.plumbline .table { margin: 1em 0; overflow: auto }
.plumbline th, .plumbline td { padding: .15em .7em; border-bottom: 1px solid #e4e4e4; text-align: left }
.plumbline th { background: #f3f3f3; vertical-align: bottom }
.plumbline td { white-space: nowrap; vertical-align: top }
.plumbline td.prose { white-space: normal; min-width: 18em }
.plumbline .facts td { white-space: normal; border: 0; padding: 0 1.2em 0 0 }
.plumbline .facts .fact { color: #555; white-space: nowrap }
.plumbline .number { text-align: right }
.plumbline img { max-width: 100% }
.plumbline .figure { color: #555; font-size: .9em }
.plumbline pre { background: #f3f3f3; padding: .6em; font-size: .85em; white-space: pre-wrap;
                 overflow-wrap: anywhere }
.plumbline .warning { background: #fff4e0; border-left: 4px solid #e69f00; padding: .4em .8em }
.plumbline .verdict { font-weight: bold; border: 2px solid #e69f00; padding: .5em .8em }
.plumbline .sound { border-color: #009e73 }
.plumbline .failed { border-color: #d55e00 }
@media screen {
  .plumbline .table { max-height: 32em }
  .plumbline th { position: sticky; top: 0 }
}
@media print {
  .plumbline { font-size: 9.5pt; max-width: none; margin: 0; padding: 0; print-color-adjust: exact }
  .plumbline h2 { margin: .9em 0 .3em }
  .plumbline p { margin: .4em 0 }
  .plumbline .table { overflow: visible; margin: .4em 0 }
  .plumbline table { font-size: 7.5pt }
  .plumbline .wide table { font-size: 6pt }
  .plumbline th, .plumbline td { padding: .15em .45em }
  .plumbline td.prose { min-width: 14em }
  .plumbline tr, .plumbline .figure, .plumbline pre, .plumbline .warning { break-inside: avoid }
  .plumbline thead { display: table-header-group; break-inside: avoid }
  .plumbline h2, .plumbline h3 { break-after: avoid }
  .plumbline p:has(+ .figure), .plumbline p:has(+ .table) { break-after: avoid }
  .plumbline img { max-height: 225mm }
}
"""
# For a page of its own. It names no paper size, so that the printer's holds.
PAGE_CSS = """
@page { margin: 16mm 15mm;
        @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif } }
@media print { body { margin: 0 } }
"""
