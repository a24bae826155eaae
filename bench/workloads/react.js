// Components, each with a test file that uses Testing Library.
const { filesOf } = require('./generate');

const component = (at) => `import { useState } from 'react';
  export function List({ items }: { items: string[] }) {
    const [done, setDone] = useState<string[]>([]);
    return (
      <section>
        <h1>List ${at}</h1>
        <ul>
          {items.map((item) => (
            <li key={item}>
              <button disabled={done.includes(item)} onClick={() => setDone([...done, item])}>{item}</button>
            </li>
          ))}
        </ul>
        <p>{done.length} done</p>
      </section>
    );
  }`;

const testFile = (at) => `import { fireEvent, render, screen } from '@testing-library/react';
  import userEvent from '@testing-library/user-event';
  import { List } from './list${at}';
  const show = () => render(<List items={['tea', 'milk', 'rice']} />);
  test('has a title', () => { show(); expect(screen.getByText('List ${at}')).toBeInTheDocument(); });
  test('lists its items', () => { show(); expect(screen.getByText('milk')).toBeEnabled(); });
  test('starts with nothing done', () => { show(); expect(screen.getByText('0 done')).toBeInTheDocument(); });
  test('disables what is done', () => {
    show();
    fireEvent.click(screen.getByText('tea'));
    expect(screen.getByText('tea')).toBeDisabled();
  });
  test('counts what is done', async () => {
    show();
    await userEvent.click(screen.getByRole('button', { name: 'rice' }));
    expect(screen.getByText('1 done')).toBeInTheDocument();
  });`;

const SETUP_FILE = 'setup.ts';

/** Testing Library's own clean-up is declared once for each load, which is not enough for a peer without isolation. */
const components = (amount) => ({
  [SETUP_FILE]: `import '@testing-library/jest-dom';
    import { cleanup } from '@testing-library/react';
    afterEach(cleanup);`,
  ...filesOf(amount, (at) => `src/list${at}.tsx`, component),
  ...filesOf(amount, (at) => `src/list${at}.test.tsx`, testFile),
});

module.exports = { components, SETUP_FILE };
