import { BLUE, FAINT_INK, INK, RED, RULE } from './drawing.js';
import { Markup } from './markup.js';

export const STYLE = new Markup(`
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
html { color-scheme: light; background: #f1f4f7 }
body { margin: 0 auto; max-width: 980px; padding: 48px 58px; background: #fff; color: ${INK};
  font: 15px/1.55 system-ui, 'Segoe UI', Helvetica, Arial, sans-serif; overflow-wrap: break-word }
h1 { margin: 4px 0 8px; font-size: 28px; line-height: 1.2; letter-spacing: -0.01em }
h2 { margin: 44px 0 14px; padding-top: 18px; border-top: 1px solid ${RULE}; font-size: 20px }
h3 { margin: 0; font-size: 15px }
p { margin: 10px 0 }
a { color: ${BLUE} }
.brand { margin: 0; color: ${BLUE}; font-size: 13px; font-weight: 700; letter-spacing: 0.06em; text-transform: uppercase }
.aside, figcaption, dt, th, small { color: ${FAINT_INK} }
.aside, figcaption { font-size: 13px }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; margin-top: 14px; font-size: 13px }
.caution { margin: 14px 0; padding: 9px 14px; border-left: 4px solid #a67000; background: #fdf6e6; font-size: 14px }
.caution.failed { border-color: ${RED}; background: #fdefe9 }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 12px; margin: 16px 0 20px }
.cards div { padding: 12px 14px; border: 1px solid ${RULE}; border-radius: 8px; color: ${FAINT_INK}; font-size: 13px; line-height: 1.35 }
.cards b { display: block; margin-bottom: 2px; color: ${INK}; font-size: 25px }
.cards small { display: block; margin-bottom: 4px; color: ${INK}; font-size: 13px }
.cards div:first-child { border-color: ${BLUE}; background: #f0f7fc }
.bar { display: flex; align-items: baseline; justify-content: space-between; gap: 16px; margin: 22px 0 6px }
.save { flex: none; padding: 2px 10px; border: 1px solid #c3ced9; border-radius: 5px; font-size: 12px; text-decoration: none }
.save:hover { background: #f0f7fc }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 6px 8px; border-bottom: 1px solid ${RULE}; text-align: left; vertical-align: top }
th { border-color: ${FAINT_INK}; font-weight: 600; line-height: 1.25; vertical-align: bottom }
.number { text-align: right }
td.number { white-space: nowrap }
td small { display: block; font-size: 11px; font-weight: 400; line-height: 1.2 }
.lead { background: #f0f7fc; font-weight: 600 }
.meter { display: block; width: 64px; height: 4px; margin: 2px 0 0 auto; background: ${RULE} }
.meter span { display: block; height: 100%; background: ${BLUE} }
.tag { padding: 0 5px; border: 1px solid #c3ced9; border-radius: 4px; color: ${FAINT_INK}; font-size: 11px; font-weight: 400 }
.rank { display: inline-block; width: 19px; border-radius: 50%; background: ${RED}; color: #fff; font-size: 11px; font-weight: 700; line-height: 19px; text-align: center }
figure { margin: 20px 0 28px }
figure .scroll { border: 1px solid ${RULE}; border-radius: 8px }
figure svg { display: block; width: 100%; min-width: 620px; height: auto; border-radius: 8px }
figcaption.bar { margin: 8px 0 0 }
dl { display: grid; grid-template-columns: 130px minmax(0, 1fr); gap: 6px 16px; margin: 12px 0; font-size: 14px }
dd { margin: 0 }
.terms { font-size: 13px; gap: 3px 16px }
code, pre { font: 12.5px/1.5 ui-monospace, Consolas, monospace }
pre { margin: 10px 0; padding: 12px 14px; border-radius: 6px; background: #f1f4f7; white-space: pre-wrap; overflow-wrap: anywhere }
@media screen and (max-width: 700px) {
  body { padding: 24px 16px }
  h1 { font-size: 23px }
  dl { grid-template-columns: 96px minmax(0, 1fr) }
}
@page { margin: 16mm }
@media print {
  html { background: none }
  body { max-width: none; padding: 0; font-size: 13px }
  nav, .save { display: none }
  h2 { margin-top: 24px }
  h2, div.bar { break-after: avoid }
  figure, tr, pre, .cards { break-inside: avoid }
  figure svg { min-width: 0 }
  .scroll { overflow: visible }
  h1 { font-size: 24px }
  .cards b { font-size: 20px }
  table, .tag { font-size: 10px }
  td.text { overflow-wrap: anywhere }
  th, td { padding: 4px }
  td small { font-size: 9px }
  .meter { width: 40px }
}
`);
