// Between the text of a field and the value of its key. `takes` is {many, numbers, text}.
// Text that is no number is passed on as it is, and the server says what is wrong with it.

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i;
// 1,500 is 1.5 to some readers and 1500 to others, so it is neither.
const DECIMAL_COMMA = /^[+-]?(0,\d+|\d+,(\d{1,2}|\d{4,}))$/;
// A comma between two digits never parts a list: it may be a decimal sign.
const ITEM = /\s*("(?:[^"\\]|\\.)*"(?=\s*(?:[,;\n]|$))|(?:[^,;\n]|(?<=\d),(?=\d))+)/g;

function item(text, takes) {
  if (takes.text && (takes.many || takes.numbers) && /^".*"$/.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  }
  const plain = text.replace("−", "-");
  if (takes.numbers && NUMBER.test(plain)) return Number(plain);
  if (takes.numbers && !takes.many && DECIMAL_COMMA.test(plain)) return Number(plain.replace(",", "."));
  return text;
}

export function parse(text, takes) {
  const texts = takes.many ? [...text.matchAll(ITEM)].map((found) => found[1]) : [text];
  const items = texts.map((one) => one.trim()).filter(Boolean).map((one) => item(one, takes));
  return items.length > 1 ? items : (items[0] ?? null);
}

// Text that would be read back as something else, such as the node id "3", gets quotes.
export function format(value, takes) {
  const quoted = (one) => typeof one === "string" && takes.text && (takes.many || takes.numbers) && parse(one, takes) !== one;
  return [value ?? []].flat().map((one) => (one !== "" && quoted(one) ? JSON.stringify(one) : String(one))).join(", ");
}

export const commaAdvice = (text) =>
  /\d,\d/.test(text) ? " Write decimals with a point, and put a space after each comma of a list." : "";
