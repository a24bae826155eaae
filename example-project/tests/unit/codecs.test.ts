import { expect, fixture, mark, param, test } from 'fixture-preset';
import { CODECS, type Note } from '../../src/codecs';

const codec = fixture('codec', { scope: 'module', params: Object.values(CODECS), ids: Object.keys(CODECS) });

fixture('sampleEmpty', (): Note => ({ title: 'Empty', body: '' }));
fixture('sampleLong', ({ note }): Note => ({ ...note, body: note.body.repeat(1000) }));

test(
  'a note survives the round trip',
  [mark.usefixtures(codec), mark.parametrize('sample', param.fixtures<Note>(/^sample/))],
  ({ codec, sample }) => expect(codec.read(codec.write(sample))).toEqual(sample),
);

test(
  'a title may have two lines',
  [
    mark.usefixtures(codec),
    mark.xfail({
      condition: ({ codec }: { codec: unknown }) => codec === CODECS.markdown,
      reason: 'a heading is one line',
    }),
  ],
  ({ codec }) => expect(codec.read(codec.write({ title: 'a\nb', body: '' })).title).toBe('a\nb'),
);
