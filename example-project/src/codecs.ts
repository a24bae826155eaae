export interface Note {
  title: string;
  body: string;
}

/** A file format for notes. */
export interface Codec {
  extension: string;
  write(note: Note): string;
  read(text: string): Note;
}

export const json: Codec = {
  extension: 'json',
  write: (note) => JSON.stringify(note),
  read: (text) => JSON.parse(text) as Note,
};

export const markdown: Codec = {
  extension: 'md',
  write: ({ title, body }) => `# ${title}\n${body}`,
  read(text) {
    const [heading = '', ...lines] = text.split('\n');
    return { title: heading.slice(2), body: lines.join('\n') };
  },
};
