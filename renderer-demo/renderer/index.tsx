import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { App } from './App.js';
import './styles.css';

// At once, so that the first paint already has the user's settings.
flushSync(() => createRoot(document.getElementById('app')!).render(<App />));
